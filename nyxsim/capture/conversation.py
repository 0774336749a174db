"""One stream read as a trading session: its dialect, which end is the client, and its user."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from nyxsim.capture.framing import Cutter, Loss, Signature
from nyxsim.capture.items import (
    Closed,
    Connected,
    Data,
    Direction,
    Disconnected,
    Frame,
    Gap,
    MessageItem,
    Opened,
    Problem,
)
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.session import LogonRefused, Role

_MOST_HELD = 64
_DIRECTIONS: dict[Sender, Direction] = {Sender.CLIENT: "in", Sender.EXCHANGE: "out"}


class _Held(NamedTuple):
    time: int
    end: int
    layout: Layout | None
    data: bytes


class Conversation:
    def __init__(self, opened: Opened, signatures: Sequence[Signature]) -> None:
        self.dialect: Dialect | None = None
        self.gaps = 0
        self._opened = opened
        self._cutters = (Cutter(signatures), Cutter(signatures))
        self._directions: list[Direction] = []
        """Of each end. Frames and problems are held until these are known."""
        self._held: list[_Held | Problem] = []
        self._user: str | None = None
        self._logons = 0
        self._signature = signatures[0]
        self._client_name: str | None = None
        self._latest: Data | Gap | None = None

    def take_whole(self, item: Data) -> Frame | None:
        """The common case, quickly: a packet that is one frame of a session under way."""
        framer, dialect, data = self._cutters[item.end].framer, self.dialect, item.data
        if framer is None or dialect is None or self._user is None or not item.packet or framer.waiting:
            return None
        wire = dialect.wire
        layout = wire.by_header.get(data[:4])
        if layout is None or layout.size != len(data) or wire.terminator not in (data[-1], None):
            return None
        self._latest = item
        return Frame(item.time, item.stream, self._directions[item.end], dialect, layout, data, self._user)

    def take(self, item: Data) -> Iterator[MessageItem]:
        self._latest = item
        return self._cut(item.end, item.data, final=False)

    def skip(self, gap: Gap) -> Iterator[MessageItem]:
        self._latest = gap
        self.gaps += 1
        if gap.packet:
            cause = "were cut off by the snap length" if gap.cut else "are missing from the capture before it"
            yield from self._warn(gap.end, f"{gap.size} bytes {cause}")
        yield from self._cut(gap.end, b"", final=True)

    def finish(self, closed: Closed | None) -> Iterator[MessageItem]:
        for end in (0, 1):
            yield from self._cut(end, b"", final=True)
        if self.dialect and not self._directions:
            yield from self._begin(self.dialect, self._likely_client(self.dialect))
        if self.dialect and closed:
            yield Disconnected(closed.time, closed.stream, self._directions[closed.end])

    def _cut(self, end: int, data: bytes, final: bool) -> Iterator[MessageItem]:
        cutter, time = self._cutters[end], self._latest.time if self._latest else 0
        for piece in cutter.cut(data, final):
            if isinstance(piece, Loss):
                yield from self._warn(end, piece.text)
                continue
            layout, frame = piece
            if self.dialect is None:
                self._cutters[1 - end].signatures = cutter.signatures
                self._signature = cutter.signatures[0]
                self.dialect = self._signature.dialect
            if self._directions:
                yield self._frame(self.dialect, time, end, layout, frame)
                continue
            self._held.append(_Held(time, end, layout, frame))
            if (client := self._client(self.dialect, end, layout)) is not None:
                yield from self._begin(self.dialect, client)

    def _frame(self, dialect: Dialect, time: int, end: int, layout: Layout | None, data: bytes) -> Frame:
        if parties := self._signature.parties(data):
            if self._opened.ends is None:
                self._directions[end] = "in" if parties[0] == self._client_name else "out"
                if layout and layout.sender is not Sender.EITHER:
                    self._directions[end] = _DIRECTIONS[layout.sender]
                elif self._client_name not in parties:
                    self._directions[end] = "in"
            self._user = self._client_name = parties[self._directions[end] == "out"]
        elif self._opened.ends is None and layout:
            # Bare bytes may mix both directions. A message that either end sends goes with the one before.
            if layout.sender is not Sender.EITHER:
                self._directions[end] = _DIRECTIONS[layout.sender]
            elif self._logons > 1 and dialect.role(layout) is Role.LOGON:
                self._directions[end] = "out" if self._user is not None else "in"
                self._logons -= self._user is not None
        if self._user is None and dialect.role(layout) is Role.LOGON:
            with suppress(LogonRefused):
                self._user = dialect.read_logon(data).user
        return Frame(time, self._opened.stream, self._directions[end], dialect, layout, data, self._user)

    def _client(self, dialect: Dialect, end: int, layout: Layout | None) -> int | None:
        """Which end is the client, if the latest frame settles that."""
        if self._opened.from_start:
            return 0
        if layout and layout.sender is not Sender.EITHER:
            return end if layout.sender is Sender.CLIENT else 1 - end
        if len(set(self._logon_ends(dialect))) == 2 or len(self._held) > _MOST_HELD:
            return self._likely_client(dialect)
        return None

    def _likely_client(self, dialect: Dialect) -> int:
        logons, ends = self._logon_ends(dialect), self._opened.ends
        ports = [end.port for end in ends or ()]
        usual = [port in self._signature.ports for port in ports]
        if len(set(logons)) < 2 and usual.count(True) == 1:
            return usual.index(False)
        if logons:
            return logons[0]
        return ports.index(max(ports)) if ports else 0

    def _logon_ends(self, dialect: Dialect) -> list[int]:
        return [h.end for h in self._held if isinstance(h, _Held) and dialect.role(h.layout) is Role.LOGON]

    def _begin(self, dialect: Dialect, client: int) -> Iterator[MessageItem]:
        opened = self._opened
        self._directions = ["out", "in"] if client else ["in", "out"]
        self._logons = len(self._logon_ends(dialect))
        near, far = (opened.ends[client], opened.ends[1 - client]) if opened.ends else (None, None)
        yield Connected(opened.time, opened.stream, dialect, near, far, opened.from_start)
        held, self._held = self._held, []
        last = held[-1] if held else None
        if isinstance(last, _Held) and last.layout and last.layout.sender is not Sender.EITHER:
            parties = self._signature.parties(last.data)
            self._client_name = parties[last.layout.sender is Sender.EXCHANGE] if parties else None
        for each in held:
            yield each if isinstance(each, Problem) else self._frame(dialect, *each)

    def _warn(self, end: int, text: str) -> Iterator[Problem]:
        """Nothing is said of a stream unless it turns out to be a trading session."""
        place, ends = "", self._opened.ends
        if ends and self._latest:
            place = f"packet {self._latest.packet}, stream {self._opened.stream}, from {ends[end]}"
        if self._directions:
            yield Problem(place, text)
        elif len(self._held) < _MOST_HELD:
            self._held.append(Problem(place, text))
        elif self.dialect is None:
            self._held[-1] = Problem(place, f"{text}, after more such losses that are not listed")
