"""Seeded limit orders, and how each dialect writes them."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import NamedTuple

from nyxsim.bench.errors import BenchmarkError
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.fix import reading, session
from nyxsim.protocols.fix.wire import written
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import Logon
from nyxsim.protocols.utp_us.client import id_text

_USER = "BENCH"
_SEED = 1
_MIDDLE = 1000
_REACH = 10
_EXEC_TYPE = b"\x01150="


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

    @cached_property
    def dialect(self) -> Dialect:
        return DIALECTS[self.name]()

    @property
    def logon(self) -> bytes:
        return self.logon_of(Logon(_USER))

    def logon_of(self, logon: Logon) -> bytes:
        return self.dialect.write_logon(logon)

    def skew(self, answer: bytes) -> int:
        """How many nanoseconds the exchange's clock is ahead, by its Logon, if orders must bear its time."""
        return 0

    def frames(self, orders: Iterable[Limit], user: str = _USER, skew: int = 0) -> list[bytes]:
        layout = self.dialect.wire[self.order]
        return [layout.encode(self.fields(order)) for order in orders]

    def kind(self, layout: Layout | None, frame: bytes) -> str:
        """What an answer is, in the terms of `ack` and `fill`."""
        return layout.id if layout else ""

    def tally(self, answers: bytes) -> Tally:
        """Any answer but an ack or a fill means that the server did other work than was meant."""
        wire = self.dialect.wire
        framer = wire.framer()
        framer.feed(answers)
        counts = Counter[str]()
        for layout, frame in framer.frames():
            if (kind := self.kind(layout, frame)) not in (self.ack, self.fill):
                raise BenchmarkError(f"{self.name} answered {wire.decode(frame)}")
            counts[kind] += 1
        return Tally(counts[self.ack], counts[self.fill])


@dataclass(frozen=True)
class FixFlow(Flow):
    """`ack` and `fill` are ExecTypes. The frames bear the time, so they are good for a minute."""

    def logon_of(self, logon: Logon) -> bytes:
        options = {"95": 1, "96": 1} if logon.cancel_on_disconnect else {}
        return _fix_message(session.LOGON, logon.user, 1, 0, {"98": 0, "108": 0, **options})

    def skew(self, answer: bytes) -> int:
        return reading.moment("52", self.dialect.wire.decode(answer)["52"]) - time.time_ns()

    def frames(self, orders: Iterable[Limit], user: str = _USER, skew: int = 0) -> list[bytes]:
        return [_fix_message(self.order, user, each.number + 1, skew, self.fields(each)) for each in orders]

    def kind(self, layout: Layout | None, frame: bytes) -> str:
        """A partial fill counts as a fill."""
        return frame.partition(_EXEC_TYPE)[2][:1].decode().replace("1", "2")


def _fix_message(type: str, user: str, number: int, skew: int, fields: Mapping[str, object]) -> bytes:
    return session.message(type, user, "EXCH", number, time.time_ns() + skew, written(fields))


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

UTP_US = Flow(
    "utp-us",
    order="D.1",
    ack="a.1",
    fill="2.1",
    fields=lambda order: {
        "SeqNum": order.number,
        "ClOrdID": id_text(order.number),
        "Side": "1" if order.buy else "2",
        "OrderQty": order.size,
        "Price": order.cents,
        "PriceScale": "2",
        "Symbol": "XYZ",
        "OnBehalfOfCompID": "BENCH",
        "OrderType": "2",
        "TimeInForce": "0",
        "OrderCapacity": "A",
    },
)


def _fix_flow(name: str, instrument: Mapping[str, str]) -> FixFlow:
    return FixFlow(
        name,
        order="D",
        ack="0",
        fill="2",
        fields=lambda order: {
            **instrument,
            "11": order.number,
            "54": 1 if order.buy else 2,
            "38": order.size,
            "40": 2,
            "44": f"{order.cents / 100:.2f}",
            "59": 0,
        },
    )


FLOWS = [UTP_EU, ARCADIRECT, UTP_US]
"""The binary dialects'."""
FIX_FLOWS = [
    _fix_flow("fix-eu", {"55": "FR0000120271"}),
    _fix_flow("fix-arca", {"57": "ARCA", "55": "XYZ", "47": "A"}),
]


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
