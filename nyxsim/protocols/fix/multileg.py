"""AB, the Arca port's complex order."""

from typing import cast

from nyxsim.engine.complex import ComplexOrder, Leg
from nyxsim.engine.engine import Engine
from nyxsim.engine.orders import Participant, PriceType, Side, Terms, Validity
from nyxsim.engine.prices import CENT
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import OptionsMarket
from nyxsim.protocols.fix import arca, instruments, reading
from nyxsim.protocols.fix.instruments import AMEX_OPTIONS, EQUITIES
from nyxsim.protocols.fix.reading import Refused, choice, required, unsupported, whole
from nyxsim.protocols.fix.tickets import Ticket
from nyxsim.protocols.fix.wire import Fields, written, wrong

LONGEST_ID = 25
_ECHOED = ("1", "40", "59", "18", "204", "526", "9416")
_ONLY_ON_D = ("9417", "99", "110", "111", "126", "211", "7928")
_LARGEST_LEG = 2**31 - 1


def complex_order(engine: Engine, owner: Participant, fields: Fields, debit_sign: int) -> ComplexOrder:
    choice("54", fields["54"], {"B": None})
    choice("167", fields["167"], {"MLEG": None})
    market, size, terms = instruments.market_of(fields), arca.size(fields), _terms(fields)
    # Down to a whole cent: a smaller debit, or a larger credit.
    cost = debit_sign * reading.price("44", required(fields, "44"), arca.HIGHEST_PRICE) // CENT * CENT
    echo = {tag: fields.get(tag) for tag in _ECHOED}
    entries = fields["555"]
    legs = [_leg(entry, size) for entry in entries]
    if len({required(entry, "654") for entry in entries}) < len(entries):
        raise Refused("Each leg needs a LegRefID (654) of its own")

    def ticket(symbol: str, side: Side, side_code: str, tags: Fields) -> Ticket:
        own = written(tags | echo | {"207": "XASE" if market == AMEX_OPTIONS else None})
        return Ticket(
            market, symbol, side, terms, side_code, own, fields.get("50", ""), debit_sign=debit_sign
        )

    leg_tickets = [
        ticket(
            leg.symbol,
            leg.side,
            entry["624"],
            instruments.described(leg.symbol, EQUITIES if leg.is_stock else market)
            | {"77": entry.get("564"), "442": 2, "654": entry["654"]},
        )
        for leg, entry in zip(legs, entries, strict=True)
    ]
    whole_ticket = ticket(
        "", Side.BUY, "B", {"55": entries[0]["600"] if entries else None, "167": "MLEG", "442": 3}
    )
    book = cast(OptionsMarket, engine.markets[market]).complex
    order = book.order(owner, fields["11"], legs, size, cost, terms, whole_ticket, leg_tickets)
    if isinstance(order, Reason):
        raise Refused(order)
    return order


def _terms(fields: Fields) -> Terms:
    arca.check_descriptions(fields)
    plus, lifetime = fields.get("18") == "M", fields.get("59", "0")
    if not choice("40", fields["40"], {"1": False, "2": True}):
        raise Refused(Reason.PLUS_NEEDS_LIMIT if plus else "A complex order must be a limit order")
    if lifetime not in ("0", "3"):
        choice("59", lifetime, dict.fromkeys("12456"))
        raise Refused(Reason.PLUS_VALIDITY if plus else Reason.COMPLEX_VALIDITY)
    for tag in (*_ONLY_ON_D, *(() if plus else ("18",))):
        if tag in fields:
            raise unsupported(tag, fields[tag])
    validity = Validity.IOC if lifetime == "3" else Validity.DAY
    given = arca.extended(fields) | arca.sender(fields, option=True)
    return Terms(price_type=PriceType.LIMIT, validity=validity, plus=plus, **given)


def _leg(entry: Fields, size: int) -> Leg:
    call = choice("608", required(entry, "608"), {"OC": True, "OP": False, "ES": None})
    side = choice("624", required(entry, "624"), arca.SIDES | ({"5": Side.SELL} if call is None else {}))
    ratio = whole("623", required(entry, "623"))
    if ratio * size > _LARGEST_LEG:
        raise wrong("623", entry["623"])
    if call is None:
        return Leg(instruments.symbol_of({"55": entry["600"]}, EQUITIES), side, ratio)
    choice("564", required(entry, "564"), dict.fromkeys("OC"))
    instruments.check_contract_size("614", entry)
    strike = reading.price("612", required(entry, "612")) // CENT * CENT
    return Leg(
        instruments.series(entry["600"], reading.day("611", required(entry, "611")), call, strike),
        side,
        ratio,
    )
