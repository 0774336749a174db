"""The control API: the operator's operations over HTTP, and public market data over a WebSocket."""

from nyxsim.control.api import ControlApi

__all__ = ["ControlApi"]
