"""Which instructions go together on a U.S. order, whatever the state of the market."""

from collections.abc import Collection

from nyxsim.engine.orders import Order, PriceType, Terms, Validity
from nyxsim.engine.reasons import Reason

_NOT_HERE = {
    "blind": Reason.BLIND_NOT_HERE,
    "light": Reason.LIGHT_NOT_HERE,
    "alo": Reason.ALO_NOT_HERE,
    "wait": Reason.WAIT_NOT_HERE,
    "all_or_none": Reason.ALL_OR_NONE_NOT_HERE,
    "stop": Reason.STOP_NOT_HERE,
    "hidden": Reason.HIDDEN_NOT_HERE,
    "cross": Reason.CROSS_NOT_HERE,
    "self_trade": Reason.SELF_TRADE_NOT_HERE,
    "plus": Reason.PLUS_NEEDS_COMPLEX,
    "passive": Reason.EUROPEAN_TYPE,
    PriceType.MARKET_TO_LIMIT: Reason.EUROPEAN_TYPE,
    PriceType.MIDPOINT: Reason.MIDPOINT_NOT_HERE,
    PriceType.PEG: Reason.PEG_NOT_HERE,
    PriceType.MARKET_PEG: Reason.PEG_NOT_HERE,
}
_EXCLUSIVE = ("blind", "light", "sweep", "now", "all_or_none", "hidden", "stop")
_FOR_AUCTIONS = {"price_type", "validity", "max_floor", "pnp", "self_trade", "avoids_midpoint"}
PEGS = (PriceType.PEG, PriceType.MARKET_PEG)


def refusal(order: Order, offered: Collection[str]) -> Reason | None:
    """`offered` names the instructions and price types that only some markets have, and this one does."""
    terms = order.terms
    given = terms.instructions()
    for name in (*given, terms.price_type):
        if name in _NOT_HERE and name not in offered:
            return _NOT_HERE[name]
    return _wrong_type(order) or _wrong_company(terms, given) or _wrong_value(order)


def _wrong_type(order: Order) -> Reason | None:
    terms, kind = order.terms, order.terms.price_type
    if terms.alo and (kind is not PriceType.LIMIT or terms.validity is not Validity.DAY):  # ALO-1
        return Reason.ALO_NEEDS_DAY_LIMIT
    if kind is PriceType.LIMIT:
        return None
    if terms.blind or terms.light or terms.wait or (terms.pnp and kind is PriceType.MARKET):
        return Reason.PNP_NEEDS_LIMIT
    if terms.sweep or terms.now or terms.hidden:
        return Reason.INSTRUCTION_NEEDS_LIMIT
    if terms.max_floor and kind is not PriceType.PEG:
        return Reason.RESERVE_NEEDS_LIMIT
    if kind in PEGS and terms.immediate:
        return Reason.PEG_VALIDITY
    if kind in PEGS and terms.min_size:
        return Reason.PEG_MIN_SIZE
    return Reason.PRICE_NOT_ALLOWED if kind is PriceType.MARKET and order.limit is not None else None


def _wrong_company(terms: Terms, given: Collection[str]) -> Reason | None:
    if terms.alo and (terms.blind or terms.light):
        return Reason.ALO_WITH_BLIND_OR_LIGHT
    special = [name for name in _EXCLUSIVE if name in given]
    if len(special) > 1 or (terms.alo and (special or terms.wait or terms.min_size)):
        return Reason.CONFLICTING_INSTRUCTIONS
    if (terms.now and terms.pnp) or (terms.stop is not None and terms.wait):
        return Reason.CONFLICTING_INSTRUCTIONS
    if terms.now and terms.validity is not Validity.IOC:
        return Reason.NOW_NEEDS_IOC
    if terms.max_floor and (terms.hidden or terms.all_or_none):
        return Reason.RESERVE_NEEDS_DISPLAY
    if terms.validity in (Validity.ON_OPEN, Validity.ON_CLOSE) and (
        set(given) - _FOR_AUCTIONS or terms.price_type not in (PriceType.LIMIT, PriceType.MARKET)
    ):
        return Reason.AUCTION_ORDER_NOT_PLAIN
    return None


def _wrong_value(order: Order) -> Reason | None:
    terms = order.terms
    if terms.stop is not None and (
        terms.stop <= 0 or terms.stop % order.book.instrument.ticks.step(terms.stop)
    ):
        return Reason.BAD_STOP
    if terms.peg_offset and (terms.price_type not in PEGS or order.side * terms.peg_offset > 0):
        return Reason.BAD_PEG_OFFSET
    return None
