"""From the fields of a replace to the order's new ticket. What a variant cannot say is carried over."""

from dataclasses import replace
from typing import Any

from nyxsim.engine.orders import Order, PriceType, Side, Terms, Validity
from nyxsim.engine.reasons import Reason
from nyxsim.protocols.arcadirect import requests, values
from nyxsim.protocols.arcadirect.requests import Fields, Ticket
from nyxsim.protocols.reading import BadField, choice, text_of, unsupported


def restated(order: Order, fields: Fields) -> Ticket:
    """After a G.1 or a G.2."""
    old: Ticket = order.ticket
    _check_same_order(order, fields)
    if fields["Side"] != b"S" and old.side_code == b"S":
        raise BadField("Side", "A replace must repeat Side 'S'")
    side_code, time_in_force = fields["Side"] or old.side_code, fields["TimeInForce"] or old.time_in_force
    if side_code in values.CROSS_SIDES:
        raise BadField("Side", Reason.CROSS_BY_REPLACE.value)
    if fields["TimeInForce"] not in values.RESTING_VALIDITIES:
        raise unsupported("TimeInForce", time_in_force)
    validity = values.VALIDITIES[time_in_force]
    ord_type, price_type = _order_type(order, fields)
    changes: dict[str, Any] = {"price_type": price_type, "validity": validity, "expire_at": None}
    expires = None
    if fields["Variant"] == 2:
        changes |= requests.amounts(fields) | {"stop": _stop(order, fields)}
        if expires := requests.expiry(fields, validity):
            changes["validity"] = Validity.TILL_TIME
    elif validity is Validity.DAY:
        changes = {"price_type": price_type} if order.terms.expire_at else changes
    return replace(
        _carried(order, fields, changes),
        side=choice("Side", side_code, values.SIDES),
        expires=expires,
        side_code=side_code,
        ord_type=ord_type,
        time_in_force=time_in_force,
    )


def repriced(order: Order, fields: Fields) -> Ticket:
    """After a G.3 or a G.4."""
    option = order.ticket.market != values.EQUITIES
    if option != (fields["Variant"] == 3):
        raise BadField(
            "Variant", f"An {'option takes G.3' if option else 'equity takes G.4'} as its fast replace"
        )
    if not order.terms.pnp:
        raise BadField("Variant", "A fast replace needs a PNP order")
    if fields["SuppressAck"] not in (b"", b"Y", b"N"):
        raise unsupported("SuppressAck", fields["SuppressAck"])
    _check_same_order(order, fields)
    side_code = fields["Side"] or order.ticket.side_code
    if side_code != order.ticket.side_code and (
        order.side is Side.BUY or side_code not in values.SHORT_SIDES
    ):
        raise BadField("Side", "Side can only change from sell to short")
    return replace(_carried(order, fields, {}), side_code=side_code)


def _carried(order: Order, fields: Fields, changes: dict[str, Any]) -> Ticket:
    old: Ticket = order.ticket
    terms = order.terms
    if order.filled and not _minimum_lasts(terms):
        changes = {"min_size": 0, **changes}
    if any(getattr(terms, name) != value for name, value in changes.items()):
        terms = replace(terms, **changes)
    scale, account = fields["PriceScale"], fields["Account"] or old.account
    return replace(old, terms=terms, expires=None, scale=scale, unit=requests.unit_of(scale), account=account)


def _minimum_lasts(terms: Terms) -> bool:
    """GEN-5: a displayed order that has traded has passed its test of MinQty, and does not take it again."""
    return terms.hidden or terms.price_type is PriceType.MIDPOINT


def _check_same_order(order: Order, fields: Fields) -> None:
    old: Ticket = order.ticket
    symbol = text_of(fields["Symbol"])
    if fields["StrikePrice"]:
        symbol = requests.series_symbol(*(fields[name] for name in requests.SERIES_FIELDS))
    if symbol not in ("", order.book.instrument.symbol):
        raise BadField("Symbol", Reason.SYMBOL_CHANGED.value)
    allowed: dict[str, list[Any]] = {
        "ExDestination": [code for code, market in values.DESTINATIONS.items() if market == old.market],
        "ExecInst": [old.exec_inst, b"6" if order.terms.pnp else b""],
        "CustomerOrFirm": [fields["CustomerOrFirm"] if old.market == values.EQUITIES else old.capacity],
    }
    for name, same in allowed.items():
        if fields[name] and fields[name] not in same:
            raise BadField(name, f"A replace cannot change {name}")
    requests.instructions(fields)


def _order_type(order: Order, fields: Fields) -> tuple[bytes, PriceType]:
    """A replace has no OrdType for a peg or a stop, so `2` leaves those as they are."""
    terms, old = order.terms, order.ticket.ord_type
    new = fields["OrdType"] or old
    if new not in (old, values.MARKET, values.LIMIT):
        raise unsupported("OrdType", new)
    if terms.price_type not in (PriceType.LIMIT, PriceType.MARKET):
        if new == values.MARKET:
            raise BadField("OrdType", "This order cannot become a market order")
        return old, terms.price_type
    unpriced = new == values.MARKET or (new == values.STOP and not fields["Price"])
    echoed = old if terms.hidden or terms.stop is not None else new
    return echoed, PriceType.MARKET if unpriced else PriceType.LIMIT


def _stop(order: Order, fields: Fields) -> int | None:
    stop = requests.stop_price(fields)
    if order.terms.stop is not None:
        return stop or order.terms.stop
    if stop:
        raise BadField("StopPx", "StopPx needs a stop that is not elected")
    return None
