"""From a caller's arguments to an order's details, with the checks that hold in every dialect."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, cast, get_type_hints

from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.prices import parse_price
from nyxsim.protocols.trading import BadRequest, Details, Instructions

Price = Decimal | str

_TYPES = get_type_hints(Instructions)
_UNPRICED = (PriceType.MARKET, PriceType.MARKET_TO_LIMIT)
_AMOUNTS = ("stop", "peg_offset")
_PEGS = (PriceType.PEG, PriceType.MARKET_PEG)
_TIMED = (Validity.TILL_TIME, Validity.TILL_DATE)


def stated(symbol: str, side: Side, size: int, price: Price | None, instructions: Instructions) -> Details:
    """What is merely unwise, such as a size of 0, is left for the exchange to refuse."""
    for name, value in instructions.items():
        if name not in _TYPES:
            raise BadRequest(f"there is no instruction {name!r}; there are {', '.join(_TYPES)}")
        if not isinstance(value, _TYPES[name]):
            raise BadRequest(f"{name} must be {getattr(_TYPES[name], '__name__', _TYPES[name])}: {value!r}")
    # As text, an amount of 0 is kept, to be judged.
    amounts = {
        name: str(exact_price(value)) for name in _AMOUNTS if (value := instructions.get(name)) is not None
    }
    given = cast(Instructions, {name: value for name, value in instructions.items() if value} | amounts)
    if price is None and "stop" in given:
        given.setdefault("price_type", PriceType.MARKET)
    if expiry := given.get("expiry"):
        implied = _validity_of(expiry)
        if given.setdefault("validity", implied) != implied:
            raise BadRequest(f"the expiry {expiry} needs the validity {implied}, not {given['validity']}")
    elif given.get("validity") in _TIMED:
        raise BadRequest(f"the validity {given['validity']} needs an expiry")
    if price is None and given.get("price_type", PriceType.LIMIT) == PriceType.LIMIT:
        raise BadRequest("a limit order needs a price: give one, or another price type such as market")
    return Details(symbol, side, size, None if price is None else exact_price(price), given)


def restated(old: Details, size: int | None, price: Price | None, changes: Instructions) -> Details:
    """A replace states the whole order again, so what the caller leaves out is carried over."""
    kept: dict[str, Any] = dict(old.instructions)
    kept.pop("min_size", None)  # GEN-5: it was tested on entry.
    if "validity" in changes or "expiry" in changes:
        kept.pop("validity", None)
        kept.pop("expiry", None)
    if price is not None and kept.get("price_type") in _UNPRICED:
        del kept["price_type"]
    if changes.get("price_type", PriceType.PEG) not in _PEGS:
        kept.pop("peg_offset", None)
    if price is None and changes.get("price_type", PriceType.LIMIT) == PriceType.LIMIT:
        price = old.price
    size = old.size if size is None else size
    return stated(old.symbol, old.side, size, price, cast(Instructions, {**kept, **changes}))


def _validity_of(expiry: time | date) -> Validity:
    if isinstance(expiry, datetime) or (
        isinstance(expiry, time) and (expiry.utcoffset() or expiry.microsecond)
    ):
        raise BadRequest(f"expiry must be a date, or a time of day in UTC and whole seconds, not {expiry}")
    return Validity.TILL_TIME if isinstance(expiry, time) else Validity.TILL_DATE


def exact_price(price: object) -> Decimal:
    if not isinstance(price, Decimal | str):
        raise BadRequest(
            f'a price is a Decimal or a str such as "10.05", not the {type(price).__name__} {price}'
        )
    try:
        parse_price(price)
    except ValueError as error:
        raise BadRequest(str(error)) from None
    return Decimal(price)
