"""One user's requests, on either port."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, TypeVar

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexOrder
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import End
from nyxsim.engine.orders import Order, Validity
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import DAY
from nyxsim.protocols.dialect import Gateway, Preferences
from nyxsim.protocols.fix import arca, eu, instruments, multileg, reading
from nyxsim.protocols.fix.framing import clean
from nyxsim.protocols.fix.instruments import AMEX_OPTIONS, EQUITIES
from nyxsim.protocols.fix.reading import Refused, choice, required
from nyxsim.protocols.fix.reports import ArcaReports, FixReports, Options
from nyxsim.protocols.fix.tags import named
from nyxsim.protocols.fix.tickets import Ticket
from nyxsim.protocols.fix.wire import Fields, message_type, written, wrong
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import Logon, Outbox

T = TypeVar("T")
_UNSUPPORTED_TYPE = 3
_LONGEST_ID = 30


def _unless_refused(outcome: T | Reason) -> T:
    if isinstance(outcome, Reason):
        raise Refused(outcome)
    return outcome


class FixGateway(Gateway):
    """A handler takes a message's fields, and raises Malformed for one that needs a session-level Reject."""

    reports_type: ClassVar[type[FixReports]]
    acknowledges_pending: ClassVar[bool]

    def __init__(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> None:
        pending = self.acknowledges_pending if preferences.pending_acks is None else preferences.pending_acks
        self.reports = self.reports_type(user, outbox, engine.ledger.timers, pending)
        self.participant = engine.admit(user, self.reports)
        self.handlers = {}
        self.requests: dict[str, Callable[[Fields], None]] = {
            "D": self._enter,
            "G": self._replace,
            "F": self._cancel,
            "H": self._status,
        }
        self._engine = engine
        self._preferences = preferences

    def log_on(self, logon: Logon) -> None:
        self.reports.exchange = logon.extras.exchange

    def refuse_type(self, frame: bytes) -> None:
        """For a type that FIX has and this port does not take."""
        type, number = (
            clean(message_type(frame).decode("latin-1")),
            frame.partition(b"\x0134=")[2].partition(b"\x01")[0],
        )
        text = f"Unsupported MsgType (35) {type}"
        self.reports.send(
            "j", written({"45": int(number), "372": type, "380": _UNSUPPORTED_TYPE, "58": text})
        )

    def reject_order(self, layout: Layout, frame: bytes, code: int, text: str) -> bool:
        if layout.id in ("D", "AB"):
            self.reports.rejected(layout.decode(frame), Refused(text, code))
        return layout.id in ("D", "AB")

    @abstractmethod
    def _new_order(self, fields: Fields) -> Order: ...

    @abstractmethod
    def _restate(self, order: Order, fields: Fields) -> None: ...

    def _check_cancel(self, order: Order, fields: Fields) -> None:
        """Raises Refused if the request contradicts the order."""

    def _enter(self, fields: Fields) -> None:
        if fields.get("97") == "Y" and fields["11"] in self.participant.ids:
            return
        try:
            _unless_refused(self._engine.enter(self._new_order(fields)))
        except Refused as refused:
            self.reports.rejected(fields, refused)

    def _replace(self, fields: Fields) -> None:
        self._change(fields, self._restate)

    def _cancel(self, fields: Fields) -> None:
        def cancel(order: Order, fields: Fields) -> None:
            self._check_cancel(order, fields)
            _unless_refused(self._engine.cancel(order, fields["11"]))

        self._change(fields, cancel)

    def _change(self, fields: Fields, command: Callable[[Order, Fields], None]) -> None:
        original_id = required(fields, "41")
        if fields.get("97") == "Y" and fields["11"] in self.participant.ids:
            return
        try:
            order = _unless_refused(self._engine.find_open(self.participant, 0, original_id))
            if fields.get("37", str(order.id)) != str(order.id):
                raise Refused(Reason.UNKNOWN_ORDER)
            command(order, fields)
        except Refused as refused:
            known = self._engine.find(self.participant, 0, original_id)
            self.reports.change_rejected(fields, refused, known if isinstance(known, Order) else None)

    def _status(self, fields: Fields) -> None:
        order = self._engine.find(self.participant, 0, fields["11"])
        if isinstance(order, Reason):
            self.reports.rejected(fields, Refused(order), asked_status=True)
        else:
            self.reports.status(order)

    def _order(
        self, fields: Fields, ticket: Ticket, size: int, limit: int | None, book: Book | None = None
    ) -> Order:
        if book is None:
            market = self._engine.markets[ticket.market]
            book = market.books.get(ticket.symbol) or self._unlisted(ticket)
        return Order(self.participant, fields["11"], book, ticket.side, size, limit, ticket.terms, ticket)

    def _unlisted(self, ticket: Ticket) -> Book:
        book: Book = _unless_refused(self._engine.markets[ticket.market].book(ticket.symbol))
        return book

    def _replace_with(self, order: Order, new: Order, *, keeps_id: bool = False) -> None:
        if (new.ticket.market, new.ticket.symbol) != (order.ticket.market, order.ticket.symbol):
            raise Refused(Reason.SYMBOL_CHANGED)
        _unless_refused(self._engine.replace(order, new, keeps_id=keeps_id))


class EuGateway(FixGateway):
    reports_type = FixReports
    acknowledges_pending = False

    def log_on(self, logon: Logon) -> None:
        super().log_on(logon)
        self.reports.options = Options(liquidity=logon.extras.options[2:3] == "1")

    def _new_order(self, fields: Fields) -> Order:
        ticket = eu.ticket(fields)
        return self._order(fields, ticket, eu.size(fields), eu.limit(fields, ticket))

    def _restate(self, order: Order, fields: Fields) -> None:
        ticket = eu.ticket(fields)
        self._replace_with(
            order, self._order(fields, ticket, eu.size(fields), eu.limit(fields, ticket), order.book)
        )

    def _unlisted(self, ticket: Ticket) -> Book:
        if ticket.symbol in self._engine.markets["warrants"].books:
            raise Refused(Reason.UNKNOWN_SYMBOL)
        return super()._unlisted(ticket)


class ArcaGateway(FixGateway):
    reports_type = ArcaReports
    reports: ArcaReports
    acknowledges_pending = True
    _USUAL_OPTIONS = "0110Z000"
    _defaults: Fields

    def __init__(self, engine: Engine, user: str, outbox: Outbox, preferences: Preferences) -> None:
        super().__init__(engine, user, outbox, preferences)
        self.requests["AB"] = self._enter

    def log_on(self, logon: Logon) -> None:
        super().log_on(logon)
        given = logon.extras.options
        flags = given + self._USUAL_OPTIONS[len(given) :] if given else "0000Z000"
        self.reports.options = Options(*(flags[position] == "1" for position in (1, 2, 3, 5)))
        self._defaults = {"9416": flags[4]} if flags[4] in "02A" else {}
        self._defaults |= {"9733": "Y"} if flags[6] == "1" else {}

    def _new_order(self, fields: Fields) -> Order:
        self._check_request(fields)
        if fields["35"] == "AB":
            sign = 1 if self._preferences.debit_is_positive else -1
            return multileg.complex_order(self._engine, self.participant, fields, sign)
        if self._defaults and "167" not in fields:
            fields = self._defaults | fields
        ticket = self._ticket(fields)
        return self._order(fields, ticket, arca.size(fields), arca.limit(fields, ticket))

    def _ticket(self, fields: Fields) -> Ticket:
        ticket = arca.ticket(fields)
        terms = ticket.terms
        if terms.validity in (Validity.TILL_DATE, Validity.TILL_TIME):
            if not fields["11"][:8].isdigit() or len(fields["11"]) < 8:
                raise Refused(f"With TimeInForce (59) {fields['59']}, ClOrdID (11) starts with YYYYMMDD")
            if terms.expire_at is not None and terms.expire_at > self._engine.ledger.timers.now + DAY:
                raise Refused(f"{named('126')} must be today")
        return ticket

    def _check_request(self, fields: Fields) -> None:
        if fields.get("57") != "ARCA":
            raise wrong("57", required(fields, "57"))
        if len(fields["11"]) > (multileg.LONGEST_ID if fields["35"] == "AB" else _LONGEST_ID):
            raise wrong("11", fields["11"])

    def _replace(self, fields: Fields) -> None:
        self._check_request(fields)
        super()._replace(fields)

    def _restate(self, order: Order, fields: Fields) -> None:
        if isinstance(order, ComplexOrder):
            raise Refused(Reason.COMPLEX_NO_REPLACE)
        if fields.get("9416") == "1":
            self._replace_fast(order, fields)
            return
        stated = dict(order.ticket.stated)
        may_change = {"40", "99", *(("59", "111") if order.ticket.market == AMEX_OPTIONS else ())}
        self._check_unchanged(order, fields, set(arca.STATED) - may_change | {"9416", "9417"})
        kept = {tag: value for tag, value in stated.items() if tag != "99"}
        ticket = self._ticket(kept | fields)
        self._replace_with(
            order, self._order(fields, ticket, arca.size(fields), arca.limit(fields, ticket), order.book)
        )

    def _replace_fast(self, order: Order, fields: Fields) -> None:
        """Only its size and price apply, and the order keeps its id."""
        required(fields, "37")
        if not order.terms.pnp or (order.terms.blind and order.ticket.market != EQUITIES):
            raise Refused("A fast replace is for PNP orders, and not for Blind options")
        if fields["11"] in self.participant.ids:
            raise Refused(Reason.DUPLICATE_ID)
        size, limit = arca.size(fields), arca.limit(fields, order.ticket)
        new = Order(
            self.participant, order.client_id, order.book, order.side, size, limit, order.terms, order.ticket
        )
        self._replace_with(order, new, keeps_id=True)
        self.participant.ids[fields["11"]] = 0

    def _cancel(self, fields: Fields) -> None:
        self._check_request(fields)
        if fields.get("37") not in ("-999", "-888"):
            super()._cancel(fields)
            return
        try:
            orders = self._bulk(fields)
        except Refused as refused:
            self.reports.change_rejected(fields, refused, None)
            return
        self.participant.ids[fields["11"]] = 0
        self.reports.bulk_cancel_taken(fields)
        self._engine.kill(orders, End.PULLED)

    def _bulk(self, fields: Fields) -> list[Order]:
        if instruments.market_of(fields) != EQUITIES:
            raise Refused("A bulk cancel is for equities only")
        if fields["11"] in self.participant.ids:
            raise Refused(Reason.DUPLICATE_ID)
        orders = list(self.participant.orders.values())
        if fields["37"] == "-888":
            firm = fields.get("76") or required(fields, "1")
            orders = [
                o for user in self._engine.participants for o in user.orders.values() if o.terms.firm == firm
            ]
        side = choice("54", fields["54"], arca.SIDES | {"5": arca.SIDES["2"]}) if "54" in fields else None
        symbol = instruments.symbol_of(fields, EQUITIES) if "55" in fields else None
        return [
            order
            for order in orders
            if order.book.market.name == EQUITIES
            and side in (None, order.side)
            and symbol in (None, order.book.instrument.symbol)
        ]

    def _check_cancel(self, order: Order, fields: Fields) -> None:
        required(fields, "55")
        market = instruments.market_of(fields)
        if isinstance(order, ComplexOrder):
            legs = [leg.book.instrument.symbol for leg in order.legs]
            same = "201" not in fields or instruments.symbol_of(fields, market) in legs
        else:
            same = instruments.symbol_of(fields, market) == order.ticket.symbol
            self._check_unchanged(order, fields, set(arca.STATED))
            if "44" in fields and order.limit and reading.price("44", fields["44"]) != order.limit:
                raise Refused(f"{named('44')} does not match the order's")
        if not same or market != order.ticket.market:
            raise Refused("The instrument does not match the order's")
        if "38" in fields and arca.size(fields) != order.size:
            raise Refused(f"{named('38')} does not match the order's")

    def _check_unchanged(self, order: Order, fields: Fields, tags: set[str]) -> None:
        stated = {"59": "0"} | dict(order.ticket.stated)
        for tag in sorted(tags & fields.keys()):
            if _meaning(tag, fields[tag]) != _meaning(tag, stated.get(tag, "")):
                raise Refused(f"{named(tag)} does not match the order's")


def _meaning(tag: str, value: str) -> object:
    """Two spellings of one value are the same value."""
    if tag in ("99", "111"):
        return reading.price(tag, value or "0")
    return sorted(value.replace("S", "5").split()) if tag in ("18", "54") else value
