"""An order's life in words, worked out when asked from the order, its notes and the trade history."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from string import Formatter
from typing import Any, NamedTuple

from nyxsim.engine import notes
from nyxsim.engine.complex import ComplexOrder, LegOrder
from nyxsim.engine.events import End, Trade
from nyxsim.engine.notes import FIRST_NOTES, RESTORED, Kind, Note
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.prices import format_price
from nyxsim.engine.refusals import RULES, Refusal
from nyxsim.engine.timers import SECOND, to_datetime

_ENDS = {
    End.FILLED: (None, "ended: filled in full"),
    End.CANCELLED: (None, "ended: cancelled at its owner's request"),
    End.PULLED: (None, "ended: cancelled by a bulk cancel"),
    End.UNFILLED: ("GEN-5", "ended: cancelled, as it could trade no more at once and may not rest"),
    End.EXPIRED: ("GEN-7", "ended: expired, as its validity ran out"),
    End.DISCONNECTED: (None, "ended: cancelled when its owner's connection closed"),
    End.NO_PRICE: (None, "ended: cancelled, as nothing is left to give it a price"),
    End.WOULD_LOCK: ("PNP-1", "ended: cancelled, as it would lock or cross the market"),
    End.MET_HIDDEN: ("LIT-2", "ended: cancelled, as it would have traded with undisplayed interest"),
    End.SELF_TRADE: (None, "ended: cancelled to prevent a self-trade"),
    End.RISK_LIMIT: (None, "ended: cancelled, as its firm breached a risk limit"),
}
_AT_RESTING = Kind("GEN-1", "the resting order's price")
_AT_OWN = Kind("GEN-1", "its own price, as the resting order")
_AT_LEG = Kind("CPX-3", "the leg market's price")


class Step(NamedTuple):
    time: int
    rule: str | None
    text: str


class _Words(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "p":
            return _price(value)
        return f"{value / SECOND:g} s" if format_spec == "s" else str(value)


_WORDS = _Words()


def whole(order: Order) -> Order:
    return order.parent if isinstance(order, LegOrder) else order


def story(order: Order, history: Iterable[Trade]) -> list[Step]:
    """All that is still known of it."""
    trades = [t for t in history if whole(t.taker) is order or (t.maker and whole(t.maker) is order)]
    steps = [opening(order)]
    if order.notes and order.notes.dropped:
        text = f"{order.notes.dropped} steps after its first {FIRST_NOTES} changes are forgotten"
        steps.append(Step(order.time, None, text))
    if _forgotten(order, trades):
        text = "some of its fills are forgotten: they are beyond limits.history, or from before a restart"
        steps.append(Step(order.time, None, text))
    steps += middle(order, trades, order.notes or (), from_entry=not _restored(order))
    if order.end is not None:
        # Only a bust or a correction can come later.
        late = sum(step.rule == "GEN-8" and step.time >= order.ended_at for step in _tail(steps))
        steps.insert(len(steps) - late, ending(order))
    return steps


def opening(order: Order) -> Step:
    first = order.notes or order
    asked = _describe(order, first.size, first.limit, first.terms)
    return Step(
        order.time, None, f"{'restored after a restart' if _restored(order) else 'accepted'}: {asked}"
    )


def ending(order: Order) -> Step:
    assert order.end is not None
    rule, text = _ENDS[order.end]
    return Step(order.ended_at, "LIT-1" if rule == "PNP-1" and order.terms.light else rule, text)


def middle(order: Order, trades: list[Trade], noted: Iterable[Note], *, from_entry: bool) -> Iterator[Step]:
    """Its fills and notes in turn. Plain resting leaves no note: it shows as a new `entered`."""
    events: list[Trade | Note] = [*trades, *noted]
    events.sort(key=lambda each: (each.id, 0) if isinstance(each, Trade) else (each[1], each[0]))
    incoming = (order.time, 0, (order.notes or order).limit) if from_entry else None
    for event in events:
        if isinstance(event, Trade):
            takes = whole(event.taker) is order and event.basis != (notes.AT_AUCTION,)
            if incoming and not (takes and event.time == incoming[0]):
                yield _rested(incoming[0], incoming[2])
                incoming = None
            yield _fill(order, event)
            continue
        _, _, time, entered, kind, values = event
        if incoming and entered != incoming[1]:
            yield _rested(incoming[0], incoming[2])
            incoming = None
        if kind is not RESTORED:
            yield Step(time, kind.rule, _say(order, kind, values))
        if kind.restarts:
            incoming = time, entered, values[0]
        elif kind.places:
            incoming = None
    if incoming and order.entered != incoming[1]:
        yield _rested(incoming[0], incoming[2])


def refusal_step(refusal: Refusal) -> Step:
    order, text = refusal.order, f"{refusal.request} refused: {refusal.reason.value}"
    if order is not None:
        far = _far(order)
        facts = [f"it asked to {_describe(order, order.size, order.limit, order.terms)}"]
        facts.append(f"the phase was {refusal.phase}")
        if refusal.best is not None:
            facts.append(f"the best {far} was {_price(refusal.best)}")
        if refusal.away is not None:
            facts.append(f"the away {far} was {_price(refusal.away)}")
        if refusal.reason.name == "OFF_TICK" and order.limit is not None:
            facts.append(f"the tick is {_price(order.book.instrument.ticks.step(order.limit))}")
        text += f" ({'; '.join(facts)})"
    return Step(refusal.time, RULES.get(refusal.reason), text)


def _tail(steps: list[Step]) -> Iterator[Step]:
    for step in reversed(steps):
        if step.rule != "GEN-8":
            return
        yield step


def _restored(order: Order) -> bool:
    return bool(order.notes and order.notes[0][4] is RESTORED)


def _forgotten(order: Order, trades: list[Trade]) -> bool:
    filled = sum(leg.filled for leg in order.legs) if isinstance(order, ComplexOrder) else order.filled
    first_sizes = {n[5][0]: n[5][1] for n in reversed(order.notes or ()) if n[4] is notes.CORRECTED}
    return sum(first_sizes.get(trade.id, trade.size) for trade in trades) < filled


def _rested(time: int, price: int | None) -> Step:
    if price is None:
        return Step(time, "EUR-2", "rested unpriced, ahead of every limit")
    return Step(time, "GEN-1", f"rested at {_price(price)}, last in the queue at that price")


def _fill(order: Order, trade: Trade) -> Step:
    takes = whole(trade.taker) is order
    part = trade.taker if takes or trade.maker is None else trade.maker
    verb = "bought" if part.side is Side.BUY else "sold"
    leg = f" {part.book.instrument.symbol}" if part is not order else ""
    done = f"{verb} {trade.size}{leg} at {_price(trade.price)} in trade {trade.id}"
    if trade.maker is None:
        return Step(trade.time, "OPT-4", f"routed, and {done}: the away {_far(part)} was the best price")
    kind, *values = trade.basis or (_AT_LEG if leg else _AT_RESTING if takes else _AT_OWN,)
    return Step(trade.time, kind.rule, f"{done}: {_say(order, kind, values)}")


def _say(order: Order, kind: Kind, values: Any) -> str:
    meets = "locks" if len(values) > 1 and values[0] == values[1] else "crosses"
    return _WORDS.format(kind.text, *values, far=_far(order), meets=meets)


def _describe(order: Order, size: int, limit: int | None, terms: Terms) -> str:
    text = f"{order.side.name.lower()} {size} {order.book.instrument.symbol} at {_price(limit)}"
    return ", ".join([text, *(_instruction(*each) for each in terms.instructions().items())])


def _instruction(name: str, value: Any) -> str:
    if name in ("stop", "peg_offset"):
        value = _price(value)
    elif name == "expire_at":
        value = to_datetime(value).isoformat()
    elif name in ("price_type", "validity"):
        return str(value)
    return name.replace("_", " ") + ("" if value is True else f" {value}")


def _far(order: Order) -> str:
    return "offer" if order.side is Side.BUY else "bid"


def _price(price: int | None) -> str:
    return "no limit" if price is None else format_price(price)
