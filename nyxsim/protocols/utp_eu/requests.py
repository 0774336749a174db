"""From the fields of a D, a G or an S to the engine's terms."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import lru_cache

from nyxsim.engine.orders import PriceType, Side, Terms, Validity
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import DAY, from_datetime
from nyxsim.engine.warrants import IssuerQuote
from nyxsim.protocols.reading import BadField, choice, invalid, text_of
from nyxsim.protocols.scales import UNITS
from nyxsim.protocols.utp_eu import values

TICKET_FIELDS = (
    "MaxFloor",
    "PriceScale",
    "ExecInst",
    "Side",
    "OrderType",
    "TimeInForce",
    "Account",
    "ExpireTimeFlag",
    "ExpireTime",
)


class Refused(Exception):
    """A value that the engine has no word for, and that a rule refuses all the same."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Ticket:
    """An order's instructions: what they mean, and their bytes for reports to echo."""

    side: Side
    terms: Terms
    """With `expire_at` counted from midnight, so that a ticket is good on any day."""
    unit: int
    """What 1 in Price is worth: 0 if the price type has no use for one, or the scale is unfilled."""
    scale: bytes
    exec_inst: bytes
    order_type: bytes
    time_in_force: bytes
    account: bytes
    expire_time_flag: bytes
    expire_time: bytes

    def limit(self, price: int) -> int | None:
        if price and not self.unit and self.terms.price_type in (PriceType.LIMIT, PriceType.PEG):
            raise invalid("PriceScale", self.scale)
        return price * self.unit or None

    def terms_at(self, now: int) -> Terms:
        if self.terms.expire_at is None:
            return self.terms
        return replace(self.terms, expire_at=now - now % DAY + self.terms.expire_at)


@lru_cache(maxsize=4096)
def ticket(
    min_qty: int,
    max_floor: int,
    scale: bytes,
    exec_inst: bytes,
    side: bytes,
    order_type: bytes,
    time_in_force: bytes,
    account: bytes,
    flag: bytes,
    expire_time: bytes,
) -> Ticket:
    """Cached: a client's orders differ in size and price, and seldom in anything else."""
    passive = choice("ExecInst", exec_inst, values.PASSIVE)
    if passive and order_type not in values.PRICE_TYPES:
        raise Refused(Reason.PASSIVE_NEEDS_LIMIT)
    if passive and time_in_force not in values.VALIDITIES:
        raise Refused(Reason.PASSIVE_VALIDITY)
    terms = Terms(
        price_type=choice("OrderType", order_type, values.PRICE_TYPES),
        validity=choice("TimeInForce", time_in_force, values.VALIDITIES),
        min_size=min_qty,
        max_floor=max_floor,
        passive=passive,
        cross=side == values.CROSS,
    )
    if terms.validity is Validity.TILL_TIME:
        terms = _with_expiry(terms, flag, expire_time)
    elif flag not in values.UNFILLED:
        raise BadField("ExpireTimeFlag", "ExpireTimeFlag needs TimeInForce 6")
    unit = 0
    if terms.price_type in (PriceType.LIMIT, PriceType.PEG) and scale not in values.UNFILLED:
        unit = choice("PriceScale", scale, UNITS)
    echo = (scale, exec_inst, order_type, time_in_force, account, flag, expire_time)
    return Ticket(choice("Side", side, values.SIDES), terms, unit, *echo)


def issuer_quote(
    id: int, bid: int, bid_size: int, offer: int, offer_size: int, scale: bytes, one_sided: bytes
) -> IssuerQuote:
    only = choice("OneSided", one_sided, values.ONE_SIDED)
    day_limit = ticket(0, 0, scale, b"\0", b"1", b"2", b"0", b"", b"\0", b"")
    bid = _quoted_price("BidPx", bid, day_limit) if bid_size else 0
    offer = _quoted_price("OfferPx", offer, day_limit) if offer_size else 0
    return IssuerQuote(id, bid, bid_size, offer, offer_size, only, day_limit)


def _quoted_price(field: str, digits: int, ticket: Ticket) -> int:
    """A widened field can hold a price that no fill could report."""
    price = ticket.limit(digits) or 0
    if digits > values.LARGEST and values.common_scale(price, price, ticket.scale) is None:
        raise BadField(field, f"{field} has too many digits for a fill")
    return price


def _with_expiry(terms: Terms, flag: bytes, expire_time: bytes) -> Terms:
    form = choice("ExpireTimeFlag", flag, {b"T": "HHMMSS", b"D": "YYMMDD"})
    digits = text_of(expire_time)
    try:
        if len(digits) != len(form) or not (digits.isascii() and digits.isdigit()):
            raise ValueError(digits)
        a, b, c = int(digits[:2]), int(digits[2:4]), int(digits[4:])
        if flag == b"T":
            return replace(terms, expire_at=from_datetime(datetime(1970, 1, 1, a, b, c, tzinfo=UTC)))
        return replace(terms, validity=Validity.TILL_DATE, expire_on=date(2000 + a, b, c))
    except ValueError:
        raise invalid("ExpireTime", expire_time, form) from None
