"""The European port: from a request's tags to the engine's terms."""

from dataclasses import replace
from functools import lru_cache

from nyxsim.engine.orders import PriceType, Side, Terms, Validity
from nyxsim.engine.reasons import Reason
from nyxsim.protocols.fix import reading
from nyxsim.protocols.fix.reading import Refused, choice, required, unsupported, whole
from nyxsim.protocols.fix.tickets import Ticket
from nyxsim.protocols.fix.wire import Fields, written, wrong
from nyxsim.protocols.reading import is_name
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.protocols.utp_eu.values import FIELD_CODES, LARGEST

_TICKET_TAGS = (
    "55",
    "54",
    "40",
    "59",
    "18",
    "110",
    "111",
    "126",
    "432",
    "1",
    "50",
    "99",
    "211",
    "168",
    "388",
    "389",
)
_ECHOED = ("1", "55", "40", "59", "18", "110", "111", "126", "432")
_NOT_SUPPORTED = ("99", "211", "168", "388", "389")
_SIDES = {"1": Side.BUY, "2": Side.SELL, "8": Side.BUY}
_PRICE_TYPES = {
    "1": PriceType.MARKET,
    "2": PriceType.LIMIT,
    "K": PriceType.MARKET_TO_LIMIT,
    "P": PriceType.PEG,
}
_VALIDITIES = {
    "0": Validity.DAY,
    "3": Validity.IOC,
    "4": Validity.FOK,
    "6": Validity.TILL_TIME,
    "7": Validity.ON_CLOSE,
}
# FIX 4.2's own values. One of these that the market lacks is refused as an order, and any other by a Reject.
_KNOWN = {"54": "123456789", "40": "123456789ABCDEFGHIKP", "59": "01234567"}
_LONGEST_SYMBOL = 12


def ticket(fields: Fields) -> Ticket:
    return _ticket(tuple(map(fields.get, _TICKET_TAGS)))


def size(fields: Fields) -> int:
    return whole("38", fields["38"], -LARGEST)


def limit(fields: Fields, ticket: Ticket) -> int | None:
    kind = ticket.terms.price_type
    if kind is PriceType.LIMIT or (kind is PriceType.PEG and "44" in fields):
        return _price(required(fields, "44"))
    return None


@lru_cache(maxsize=4096)
def _price(text: str) -> int:
    """Its trades must fit the binary port's fields too."""
    price = reading.price("44", text)
    number, scale = scaled(abs(price), LARGEST)
    if number * UNITS[scale] != abs(price):
        raise wrong("44", text)
    return price


@lru_cache(maxsize=4096)
def _ticket(values: tuple[str | None, ...]) -> Ticket:
    fields = {tag: value for tag, value in zip(_TICKET_TAGS, values, strict=True) if value is not None}
    for tag, known in _KNOWN.items():
        if tag in fields:
            choice(tag, fields[tag], dict.fromkeys(known))
    if not is_name(fields["55"]) or len(fields["55"]) > _LONGEST_SYMBOL:
        raise Refused(f"A Symbol (55) is 1 to {_LONGEST_SYMBOL} ASCII characters", FIELD_CODES["Symbol"])
    terms = _terms(fields)
    if fields["54"] not in _SIDES:
        raise unsupported("54", fields["54"], FIELD_CODES["Side"])
    echo = written({tag: fields.get(tag) for tag in _ECHOED})
    return Ticket(
        "europe", fields["55"], _SIDES[fields["54"]], terms, fields["54"], echo, fields.get("50", "")
    )


def _terms(fields: Fields) -> Terms:
    kind, lifetime, instruction = fields["40"], fields.get("59", "0"), fields.get("18")
    passive = instruction == "p"
    if instruction and not passive and (instruction, kind) != ("R", "P"):  # R is FIX's name for this peg.
        raise unsupported("18", instruction, FIELD_CODES["ExecInst"])
    if kind not in _PRICE_TYPES:
        raise (
            Refused(Reason.PASSIVE_NEEDS_LIMIT)
            if passive
            else unsupported("40", kind, FIELD_CODES["OrderType"])
        )
    if lifetime not in _VALIDITIES:
        raise (
            Refused(Reason.PASSIVE_VALIDITY)
            if passive
            else unsupported("59", lifetime, FIELD_CODES["TimeInForce"])
        )
    for tag in _NOT_SUPPORTED:
        if tag in fields:
            raise unsupported(tag, fields[tag], FIELD_CODES["ExecInst"])
    min_size = whole("110", fields.get("110", "0"))
    terms = Terms(
        price_type=_PRICE_TYPES[kind],
        validity=_VALIDITIES[lifetime],
        # On a Passive order the tag itself is forbidden, whatever it holds.
        min_size=max(min_size, passive and "110" in fields),
        max_floor=whole("111", fields.get("111", "0")),
        passive=passive,
        cross=fields["54"] == "8",
    )
    if terms.validity is not Validity.TILL_TIME:
        if "126" in fields or "432" in fields:
            raise Refused("An expiry needs TimeInForce (59) 6", FIELD_CODES["ExpireTimeFlag"])
        return terms
    if "432" in fields and "126" not in fields:
        return replace(terms, validity=Validity.TILL_DATE, expire_on=reading.day("432", fields["432"]))
    return replace(terms, expire_at=reading.moment("126", required(fields, "126")))
