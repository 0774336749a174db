"""What the server fuzzer must know of a dialect, beyond its layouts, its translator and its replay guide."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from nyxsim.protocols.trading import Instructions
from nyxsim.protocols.wire import Wire


class Pitch(NamedTuple):
    """An instrument of the built-in venue, and the orders that are worth trying on it."""

    market: str
    symbol: str
    cents: int
    """The price that orders gather round."""
    kinds: Sequence[Instructions] = ()
    has_away: bool = False
    issuer: str = ""
    """The user who quotes it. Such an instrument must be listed beforehand, so it has no fresh name."""


class FuzzGuide(ABC):
    scenes: ClassVar[Sequence[Sequence[Pitch]]]
    """A case stays within one, so that its few orders meet."""
    quiet: ClassVar[Pitch]
    """Where the witness rests its order. It is in no scene."""
    instrument_fields: ClassVar[frozenset[str]]
    client_id: ClassVar[str] = "ClOrdID"
    edge_ids: ClassVar[Sequence[int]] = (0, 2**16 - 5, 2**31 - 5)
    """Where a case may start counting, so that its ids pass an awkward value."""
    large_id: ClassVar[int]
    """A client id that needs the whole field, and is still valid with a thousand million added."""
    closes_on_unknown_type: ClassVar[bool] = False
    """And so on one that only the exchange sends."""
    resend_marks: ClassVar[frozenset[str]] = frozenset()
    """The fields of a binary message that a replay may change."""

    def id_number(self, text: str) -> int:
        """The client id that the translator writes as this text."""
        runs = re.findall("[0-9]{1,19}", text)
        return int(runs[-1]) if runs else 0

    def moved_id(self, raw: bytes, shift: int) -> bytes:
        """A binary dialect's text id, moved on as a number would be."""
        return raw

    @abstractmethod
    def fresh_names(self, number: int) -> dict[bytes, bytes]:
        """Bytes to swap in a frame, for others as long, to move it to instruments of this number's own."""

    def samples(self, wire: Wire, pitch: Pitch) -> list[bytes]:
        """Valid requests of the types that the translator does not write."""
        return []


def letters(number: int, count: int) -> bytes:
    return bytes(ord("A") + number // 26**place % 26 for place in range(count))
