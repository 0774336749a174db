"""TCP reassembly. The first copy of a byte wins, and a hole is reported, never bridged."""

from collections import deque
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from nyxsim.capture.items import Closed, Data, Gap, Opened, Problem, StreamItem
from nyxsim.capture.packets import ACK, FIN, RST, SYN, Segment, reverse, sender

MOST_HELD = 1 << 25
"""Bytes that may wait behind holes, over all streams."""
PATIENCE = 10**9
"""How long a hole that the receiver has acknowledged may wait for a packet captured out of order."""

_HOLDING_COST = 256
_CLOSED_REMEMBERED = 4096
_PLAUSIBLE = 1 << 24
_WRAP = 1 << 32


class _Piece(NamedTuple):
    seq: int
    packet: int
    time: int
    data: bytes
    lacking: int


class _Half:
    """What one end sends. Its sequence numbers go on counting where those on the wire wrap."""

    __slots__ = ("ack", "closed", "end", "fin", "first", "held", "next", "packet", "peer", "reached", "route",
                 "stream", "syn")  # fmt: skip
    peer: "_Half"

    def __init__(self, route: bytes, stream: int, end: int) -> None:
        self.route, self.stream, self.end = route, stream, end
        self.syn: int | None = None
        self.next: int | None = None
        self.ack: int | None = None
        self.fin: _Piece | None = None
        self.first = self.reached = self.packet = 0
        self.held: list[_Piece] = []
        self.closed = False

    def ahead(self, seq: int) -> int:
        """How far a number from the wire is past the next byte due."""
        return (seq - (self.next or 0) + _WRAP // 2) % _WRAP - _WRAP // 2

    @property
    def acknowledged(self) -> int:
        """How many bytes the other end has had that we have not."""
        return 0 if self.peer.ack is None else self.ahead(self.peer.ack)

    @property
    def done(self) -> bool:
        return self.fin is not None and self.next is not None and self.next >= self.fin.seq


class Reassembler:
    def __init__(self) -> None:
        self.streams = 0
        self._halves: dict[bytes, _Half] = {}
        self._closed: deque[_Half] = deque()
        self._holding: dict[_Half, None] = {}
        self._held = 0

    def take_next(self, segment: Segment, time: int, packet: int) -> Data | None:
        """The common case, quickly: plain data that comes in its turn. Any other segment is for `take`."""
        route, seq, ack, flags, data, lacking = segment
        half = self._halves.get(route)
        if half is None or half.next is None or half.next % _WRAP != seq or not data:
            return None
        if flags & (FIN | SYN | RST | ACK) != ACK or lacking:
            return None
        if half.held or half.peer.held or half.fin or half.closed:
            return None
        half.next += len(data)
        half.ack, half.packet = ack, packet
        return Data(time, half.stream, half.end, data, packet)

    def take(self, segment: Segment, time: int, packet: int) -> Iterator[StreamItem]:
        route, seq, ack, flags, data, lacking = segment
        half = self._halves.get(route)
        if half is not None and flags & SYN and self._starts_afresh(half, seq):
            yield from self._close(half, time, half.end)
            half = None
        if half is None:
            half = self._open(route, answering=flags & (SYN | ACK) == SYN | ACK)
            first = half.peer if half.end else half
            yield Opened(
                time, half.stream, (sender(first.route), sender(first.peer.route)), bool(flags & SYN)
            )
        if half.closed:
            return
        half.packet = packet
        if flags & RST:
            yield from self._close(half, time, half.end)
            return
        if flags & ACK:
            half.ack = ack
        if flags & SYN:
            half.syn, seq = seq, (seq + 1) % _WRAP
            if flags & ACK and half.peer.next is None:
                half.peer.syn = (ack - 1) % _WRAP
                half.peer.next = half.peer.first = ack
        if half.next is None:
            # An empty segment may be a keep-alive, whose number is one short.
            if not (data or lacking or flags & (SYN | FIN)):
                return
            half.next = half.first = seq
        seq = half.next + half.ahead(seq)
        stop = seq + len(data) + lacking
        half.reached = max(half.reached, stop)
        if flags & FIN and half.fin is None:
            half.fin = _Piece(stop, packet, time, b"", 0)
        if len(data) > 1 and seq < half.first:
            early = min(stop, half.first) - seq
            text = f"{early} bytes from before the first that the capture has of this stream are left out"
            yield Problem(f"packet {packet}, stream {half.stream}", text)
        if stop > max(seq, half.next):
            heappush(half.held, _Piece(seq, packet, time, data, lacking))
            self._holding[half] = None
            self._held += len(data) + _HOLDING_COST
            yield from self._release(half, time, packet)
        for side in (half, half.peer):
            while side.held and side.acknowledged > 0 and time - side.held[0].time > PATIENCE:
                yield from self._skip_hole(side)
        while self._held > MOST_HELD:
            yield from self._skip_hole(next(iter(self._holding)))
        if half.done and half.peer.done:
            yield from self._close(half, time, None)

    def finish(self, time: int) -> Iterator[StreamItem]:
        """The capture has ended, and no hole will be filled now."""
        for half in [half for half in self._halves.values() if not half.end]:
            yield from self._close(half, time, None)

    @staticmethod
    def _starts_afresh(half: _Half, syn: int) -> bool:
        """Whether this SYN is of a new connection between the same ports, and not a late or second copy."""
        if half.closed:
            return True
        return half.next is not None and half.syn != syn and half.first != (syn + 1) % _WRAP

    def _open(self, route: bytes, answering: bool) -> _Half:
        half = _Half(route, self.streams, int(answering))
        half.peer = _Half(reverse(route), self.streams, 1 - half.end)
        half.peer.peer = half
        self._halves[half.peer.route], self._halves[route] = half.peer, half
        self.streams += 1
        return half

    def _release(self, half: _Half, time: int = 0, packet: int = 0) -> Iterator[Data | Gap]:
        """The held pieces whose turn has come, none dated before the packet that let them through."""
        assert half.next is not None
        while half.held and half.held[0].seq <= half.next:
            piece = heappop(half.held)
            self._held -= len(piece.data) + _HOLDING_COST
            time, packet = max(time, piece.time), max(packet, piece.packet)
            if data := piece.data[half.next - piece.seq :]:
                half.next += len(data)
                yield Data(time, half.stream, half.end, data, packet)
            if (lacking := piece.seq + len(piece.data) + piece.lacking - half.next) > 0:
                half.next += lacking
                yield Gap(time, half.stream, half.end, lacking, piece.packet, cut=True)
        if not half.held:
            self._holding.pop(half, None)

    def _skip_hole(self, half: _Half) -> Iterator[Data | Gap]:
        assert half.next is not None
        piece = half.held[0]
        yield Gap(piece.time, half.stream, half.end, piece.seq - half.next, piece.packet)
        half.next = piece.seq
        yield from self._release(half)

    def _close(self, half: _Half, time: int, closer: int | None) -> Iterator[StreamItem]:
        if half.closed:
            return
        sides = (half, half.peer)
        for side in sides:
            side.closed = True
            while side.held:
                yield from self._skip_hole(side)
            if side.next is None:
                continue
            # A FIN takes a number too, so one number unaccounted for is no proof of lost data.
            lost = side.fin.seq - side.next if side.fin else max(side.reached - side.next, side.acknowledged)
            if (0 if side.fin else 1) < lost < _PLAUSIBLE:
                yield Gap(time, side.stream, side.end, lost, max(half.packet, half.peer.packet))
        if fins := [(side.fin.packet, side.end) for side in sides if side.fin]:
            closer = min(fins)[1]
        if closer is not None:
            yield Closed(time, half.stream, closer)
        # It is remembered for a while, or its last acknowledgement would look like a new stream.
        self._closed.append(half)
        if len(self._closed) > _CLOSED_REMEMBERED:
            oldest = self._closed.popleft()
            for side in (oldest, oldest.peer):
                if self._halves.get(side.route) is side:
                    del self._halves[side.route]
