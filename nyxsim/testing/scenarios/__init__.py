"""Scenario files: `load` reads and checks one, and `play` performs it on a fresh venue."""

from nyxsim.testing.scenarios.files import find, load, shipped
from nyxsim.testing.scenarios.model import Scenario
from nyxsim.testing.scenarios.runner import Mismatch, Result, play

__all__ = ["Mismatch", "Result", "Scenario", "find", "load", "play", "shipped"]
