"""Delta debugging: the fewest steps that still give a finding."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from nyxsim.fuzz.target import Finding, Step, Target, Traffic

SHRINK_RUNS = 400


@dataclass(frozen=True, slots=True)
class Found:
    """A finding, and the steps and conversation of a run that gave it."""

    finding: Finding
    number: int
    steps: list[Step]
    conversation: list[Traffic]
    status: Literal["unconfirmed", "confirmed", "flaky"] = "unconfirmed"


def shrink(target: Target, found: Found, runs: int = SHRINK_RUNS) -> Iterator[Found]:
    """Ever smaller forms, so that a caller who stops early has the best so far. The last has its verdict.

    Unless `runs` are used up first, no single step of the last can be left out.
    """
    size = max(1, len(found.steps) // 2)
    while runs > 0:
        before = len(found.steps)
        # From the end, since later steps lean on earlier ones.
        stop = before
        while stop > 0 and runs > 0:
            start, runs = max(0, stop - size), runs - 1
            if smaller := _again(target, found, found.steps[:start] + found.steps[stop:]):
                yield (found := smaller)
            stop = start
        if size == 1 and len(found.steps) == before:
            break
        size = max(1, min(size, len(found.steps)) // 2)
    again = _again(target, found, found.steps)
    yield replace(again or found, status="confirmed" if again else "flaky")


def _again(target: Target, found: Found, steps: list[Step]) -> Found | None:
    outcome = target.run(steps)
    if outcome.finding is None or outcome.finding.key != found.finding.key:
        return None
    return Found(outcome.finding, found.number, steps, list(outcome.conversation))
