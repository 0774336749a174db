"""Seeded limit orders, and how each dialect writes them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import NamedTuple

from benchmarks.rig.figures import BenchmarkError
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.session import Logon

_SEED = 1
_MIDDLE = 1000
_REACH = 10


class Limit(NamedTuple):
    number: int
    buy: bool
    size: int
    cents: int


class Tally(NamedTuple):
    acks: int
    fills: int


@dataclass(frozen=True)
class Flow:
    name: str
    """The dialect's."""
    order: str
    ack: str
    fill: str
    fields: Callable[[Limit], Mapping[str, object]]
    least_ratio: float = 0.2
    """The target for pipelined orders, as a share of the bare loop's rate."""

    @cached_property
    def dialect(self) -> Dialect:
        return DIALECTS[self.name]()

    @property
    def logon(self) -> bytes:
        return self.dialect.write_logon(Logon("BENCH"))

    def frames(self, orders: Iterable[Limit]) -> list[bytes]:
        layout = self.dialect.wire[self.order]
        return [layout.encode(self.fields(order)) for order in orders]

    def tally(self, answers: bytes) -> Tally:
        """Any answer but an ack or a fill means that the server did other work than was meant."""
        wire = self.dialect.wire
        framer, ack, fill = wire.framer(), wire[self.ack], wire[self.fill]
        framer.feed(answers)
        counts = Counter[object]()
        for layout, frame in framer.frames():
            if layout is not ack and layout is not fill:
                raise BenchmarkError(f"{self.name} answered {wire.decode(frame)}")
            counts[layout] += 1
        return Tally(counts[ack], counts[fill])


UTP_EU = Flow(
    "utp-eu",
    order="D",
    ack="a",
    fill="2",
    fields=lambda order: {
        "SeqNum": order.number,
        "ClOrdID": order.number,
        "Side": "1" if order.buy else "2",
        "OrderQty": order.size,
        "Price": order.cents,
        "PriceScale": "2",
        "Symbol": "FR0000120271",
        "OrderType": "2",
        "TimeInForce": "0",
    },
)

ARCADIRECT = Flow(
    "arcadirect",
    order="D.1",
    ack="a.1",
    fill="2.1",
    fields=lambda order: {
        "SeqNum": order.number,
        "ClOrdID": order.number,
        "Side": "1" if order.buy else "2",
        "OrderQty": order.size,
        "Price": order.cents,
        "PriceScale": "2",
        "ExDestination": 102,
        "Symbol": "XYZ",
        "CompanyGroupID": "BENCH",
        "OrdType": "2",
        "TimeInForce": "0",
        "Rule80A": "A",
        "TradingSessionID": "2",
    },
)

FLOWS = [UTP_EU, ARCADIRECT]


def trading(count: int) -> list[Limit]:
    """Random sides, sizes of 100 to 1,000, and the 21 prices from 9.90 to 10.10."""
    random = Random(_SEED)
    return [
        Limit(
            n, random.random() < 0.5, 100 * random.randint(1, 10), _MIDDLE + random.randint(-_REACH, _REACH)
        )
        for n in range(1, count + 1)
    ]


def resting(count: int) -> list[Limit]:
    """The same orders, with bids moved below 10.00 and offers above it, so that none trades."""
    return [
        order._replace(cents=order.cents + (-1 if order.buy else 1) * (_REACH + 1))
        for order in trading(count)
    ]
