"""Sending orders from several sessions, all at once or on a timetable."""

import secrets
import selectors
import socket
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from math import ceil
from string import ascii_uppercase
from typing import NamedTuple, Self

from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import Flow, Limit
from nyxsim.bench.trader import Trader
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.wire import FramingError

PATIENCE_SECONDS = 10.0
_SPIN_SECONDS = 0.002
"""A selector sleeps in whole milliseconds, so the last of a wait is spent polling."""
_MOST_AT_ONCE = 256
"""A generator that is behind its timetable still stops to read."""
_NAME_LETTERS = 5
"""The longest user name that every dialect carries."""


class Burst(NamedTuple):
    rate: float
    load: float
    """The generator's CPU time over the elapsed time. Near 1, it is measuring itself."""


class Percentiles(NamedTuple):
    """In microseconds, by nearest rank."""

    p50: float
    p90: float
    p99: float
    p999: float
    max: float

    @classmethod
    def of(cls, seconds: Sequence[float]) -> Self:
        ranked = sorted(seconds)
        ranks = (ceil(len(ranked) * per_mille / 1000) for per_mille in (500, 900, 990, 999, 1000))
        return cls(*(round(ranked[rank - 1] * 1e6, 1) for rank in ranks))


class Paced(NamedTuple):
    latency: Percentiles
    """From when an order was due to be sent to its ack."""
    lateness: Percentiles
    """From when an order was due to when the generator got to it. It is part of the latency."""


class Generator:
    def __init__(self, traders: Sequence[Trader], selector: selectors.BaseSelector) -> None:
        self._traders = traders
        self._selector = selector
        self._blocked: set[Trader] = set()
        self._awaited = 0
        self._progress = 0.0

    def burst(self, orders: Sequence[Limit]) -> Burst:
        """Timed from the first byte sent to the last ack."""
        for trader, frames in zip(self._traders, self._deal(orders), strict=True):
            trader.unsent += b"".join(frames)
        cpu, start = time.process_time(), time.perf_counter()
        self._awaited, self._progress = len(orders), start
        for trader in self._traders:
            self._send(trader)
        while self._awaited > 0:
            self._poll(PATIENCE_SECONDS)
        seconds = time.perf_counter() - start
        return Burst(len(orders) / seconds, (time.process_time() - cpu) / seconds)

    def paced(self, orders: Sequence[Limit], rate: int) -> Paced:
        """Order N is due N / `rate` seconds after the start, whatever has become of those before it."""
        traders, hands, count = self._traders, self._deal(orders), len(orders)
        lateness: list[float] = []
        start = self._progress = time.perf_counter()
        self._awaited, sent = count, 0
        while self._awaited > 0:
            now = time.perf_counter()
            due = min(int((now - start) * rate) + 1, count, sent + _MOST_AT_ONCE)
            for number in range(sent, due):
                turn, seat = divmod(number, len(traders))
                traders[seat].unsent += hands[seat][turn]
                lateness.append(time.perf_counter() - start - number / rate)
                self._send(traders[seat])
            sent = due
            wait = start + sent / rate - time.perf_counter() if sent < count else PATIENCE_SECONDS
            self._poll(max(wait - _SPIN_SECONDS, 0))
        latency = [
            acked - start - (turn * len(traders) + seat) / rate
            for seat, trader in enumerate(traders)
            for turn, acked in enumerate(trader.acks)
        ]
        return Paced(Percentiles.of(latency), Percentiles.of(lateness))

    def _deal(self, orders: Sequence[Limit]) -> list[list[bytes]]:
        """Written beforehand, so that writing them is not timed."""
        for trader in self._traders:
            trader.acks.clear()
        seats = len(self._traders)
        return [trader.frames(orders[seat::seats]) for seat, trader in enumerate(self._traders)]

    def _send(self, trader: Trader) -> None:
        trader.send()
        if bool(trader.unsent) != (trader in self._blocked):
            self._blocked ^= {trader}
            events = selectors.EVENT_READ | (selectors.EVENT_WRITE if trader.unsent else 0)
            self._selector.modify(trader.link, events, trader)

    def _poll(self, seconds: float) -> None:
        for key, events in self._selector.select(seconds):
            if events & selectors.EVENT_READ and (acks := key.data.receive()):
                self._awaited -= acks
                self._progress = time.perf_counter()
            if events & selectors.EVENT_WRITE:
                self._send(key.data)
        if time.perf_counter() - self._progress > PATIENCE_SECONDS:
            raise TimeoutError


@contextmanager
def connected(flow: Flow, address: tuple[str, int], sessions: int) -> Iterator[Generator]:
    """Sessions of users with new names, so that no id or number of an earlier run is in the way."""
    where = f"{address[0]}:{address[1]}"
    first = secrets.randbelow(len(ascii_uppercase) ** _NAME_LETTERS)
    try:
        with ExitStack() as stack:
            selector, traders = stack.enter_context(selectors.DefaultSelector()), []
            for number in range(first, first + sessions):
                link = stack.enter_context(socket.create_connection(address, PATIENCE_SECONDS))
                trader = Trader(flow, _name(number), link)
                trader.log_on()
                selector.register(link, selectors.EVENT_READ, trader)
                traders.append(trader)
            yield Generator(traders, selector)
    except ConnectionRefusedError:
        raise BenchmarkError(f"nothing listens at {where}: start `nyxsim serve`, or leave out --to") from None
    except TimeoutError:
        raise BenchmarkError(f"{where} did not answer for {PATIENCE_SECONDS:g} seconds") from None
    except (OSError, UnicodeError) as error:
        raise BenchmarkError(f"{where}: {getattr(error, 'strerror', None) or error}") from None
    except (FramingError, LayoutError) as error:
        raise BenchmarkError(f"{where}: {error}. Is that the {flow.name} port?") from None


def _name(number: int) -> str:
    base = len(ascii_uppercase)
    return "".join(ascii_uppercase[number // base**place % base] for place in range(_NAME_LETTERS))
