"""What a campaign needs from the thing that it fuzzes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

Step = Any
"""Plain JSON data, since steps are saved with a finding: bytes go in hex, and a tuple returns as a list."""

Coverage = Counter[tuple[str, str]]
"""Counts by category and name, such as `("refusal reasons", "UNKNOWN_SYMBOL")`."""


class Finding(NamedTuple):
    kind: str
    """A short phrase, such as `sequence gap`."""
    signature: str
    """Tells bugs of one kind apart. It must outlast shrinking, so it holds no id, count or time."""
    detail: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.kind, self.signature


class Traffic(NamedTuple):
    connection: int
    """Any number. A connection opens at its first traffic, and the number is free again once it closes."""
    inbound: bool
    """From the client."""
    data: bytes = b""
    event: Literal["data", "close", "reset"] = "data"
    time: int = 0
    """Nanoseconds since 1970."""


@dataclass(slots=True)
class Outcome:
    finding: Finding | None = None
    coverage: Coverage = field(default_factory=Counter)
    conversation: Sequence[Traffic] = ()
    """Needed only with a finding."""


class Target(Protocol):
    def case(self, seed: int, number: int) -> list[Step]:
        """Depends on its arguments alone."""

    def run(self, steps: Sequence[Step]) -> Outcome:
        """Run from a fresh start. Shrinking passes any subsequence of a case.

        Raises InputError if it cannot run at all, which ends the campaign.
        """

    def close(self) -> None:
        """Release sockets and processes."""


MakeTarget = Callable[[str], Target]
"""From a dialect's name. Each job calls it, so it must pickle: a class, or a `functools.partial` of one."""
