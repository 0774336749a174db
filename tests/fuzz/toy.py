"""A target with a known bug: a 3 and later a 7."""

import os
from collections import Counter
from random import Random

from nyxsim.fuzz.target import Finding, Outcome, Traffic
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError

BUG = Finding("wrong answer", "7 after 3", "it said \x1b[2J")


class Toy:
    def __init__(self, dialect, mended=False, refuse_at=None, interrupt_at=None, die_at=None):
        self.frame = next(iter(DIALECTS[dialect]().wire.layouts.values())).encode({})
        self.mended, self.refuse_at, self.interrupt_at, self.die_at = mended, refuse_at, interrupt_at, die_at

    def case(self, seed, number):
        if number == self.refuse_at:
            raise InputError("the gateway is gone")
        if number == self.interrupt_at:
            raise KeyboardInterrupt
        if number == self.die_at:
            os._exit(3)
        return Random(f"{seed} {number}").choices(range(20), k=30)

    def run(self, steps):
        bug = not self.mended and 3 in steps and 7 in steps[steps.index(3) :]
        traffic = [*(Traffic(5, True, self.frame) for _ in steps), Traffic(5, False, event="reset")]
        return Outcome(BUG if bug else None, Counter(("digits", str(step)) for step in steps), traffic)

    def close(self):
        pass
