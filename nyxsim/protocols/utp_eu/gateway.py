"""One user's requests: D, G, F, H and S."""

from collections.abc import Sequence
from typing import cast

from nyxsim.engine.book import Book
from nyxsim.engine.engine import Engine
from nyxsim.engine.europe.market import EuropeanBook
from nyxsim.engine.orders import Order
from nyxsim.engine.reasons import Reason
from nyxsim.engine.warrants import WarrantsMarket
from nyxsim.protocols.dialect import Gateway, Preferences
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.reading import BadField, invalid, is_name, text_of
from nyxsim.protocols.session import Logon, Outbox
from nyxsim.protocols.utp_eu import values
from nyxsim.protocols.utp_eu.codec import Codec
from nyxsim.protocols.utp_eu.reports import ExtendedReports, ShortReports
from nyxsim.protocols.utp_eu.requests import Refused, Ticket, issuer_quote, ticket


class UtpEuGateway(Gateway):
    def __init__(
        self, codec: Codec, engine: Engine, user: str, outbox: Outbox, preferences: Preferences
    ) -> None:
        self._codec = codec
        self._engine = engine
        self._timers = engine.ledger.timers
        self._europe = engine.markets["europe"]
        self._warrants = cast(WarrantsMarket, engine.markets["warrants"])
        arguments = (codec, outbox, self._timers, preferences.pending_acks is not False)
        self._profiles = {False: ShortReports(*arguments), True: ExtendedReports(*arguments)}
        self._reports = self._profiles[False]
        self.participant = engine.admit(user, self._reports)
        self._warrants.admit(self.participant)
        wire = codec.wire
        self.handlers = {
            wire["D"]: self._enter,
            wire["G"]: self._replace,
            wire["F"]: self._cancel,
            wire["H"]: self._status,
            wire["S"]: self._quote,
        }

    def log_on(self, logon: Logon) -> None:
        self.participant.reports = self._reports = self._profiles[logon.verbose]

    def phase_changed(self, books: Sequence[Book]) -> None:
        self._reports.phase_changed(books)

    def disconnected(self) -> None:
        self._warrants.disconnected(self.participant)

    def refuse_type(self, frame: bytes) -> None:
        if frame[1:2] == b"2":
            fault = BadField("MsgType", f"Unsupported MsgType {chr(frame[0])!a}")
        else:
            fault = BadField("Version", f"Invalid Version {chr(frame[1])!a} on MsgType {chr(frame[0])!a}")
        self._refuse(fault, 0)

    def reject_order(self, layout: Layout, frame: bytes, code: int, text: str) -> bool:
        if layout.id != "D":
            return False
        self._reports.rejected(code, text, self._codec.order(frame)[0], 0)
        return True

    def _enter(self, frame: bytes) -> None:
        codec = self._codec
        client_id, size, price, symbol = codec.order(frame)
        key = codec.order_key(frame)
        try:
            known = codec.tickets.get(key) or codec.tickets.keep(key, ticket(*codec.order_ticket(frame)))
            order = self._order(client_id, size, price, known, symbol)
        except (BadField, Refused) as fault:
            self._refuse(fault, client_id)
            return
        reason = self._engine.enter(order)
        if reason is not None:
            self._refuse(reason, client_id, book=order.book)

    def _replace(self, frame: bytes) -> None:
        client_id, original_id, order_id, size, price, symbol = self._codec.replace(frame)
        order = self._engine.find_open(self.participant, order_id, original_id)
        try:
            if isinstance(order, Reason):
                raise Refused(order)
            listed = order.book.instrument.symbol
            if text_of(symbol) not in ("", listed):
                raise Refused(Reason.SYMBOL_CHANGED)
            new_ticket = ticket(0, *self._codec.replace_ticket(frame))
            new = self._order(client_id, size, price, new_ticket, listed.encode())
            if reason := self._engine.replace(order, new):
                raise Refused(reason)
        except (BadField, Refused) as fault:
            self._refuse(fault, client_id, original_id)

    def _cancel(self, frame: bytes) -> None:
        client_id, original_id, order_id = self._codec.cancel(frame)
        order = self._engine.find_open(self.participant, order_id, original_id)
        reason = order if isinstance(order, Reason) else self._engine.cancel(order, client_id or None)
        if reason is not None:
            self._refuse(reason, client_id, original_id)

    def _status(self, frame: bytes) -> None:
        original_id, order_id = self._codec.status(frame)
        order = self._engine.find(self.participant, order_id, original_id)
        if isinstance(order, Reason):
            self._refuse(order, original_id, original_id)
        else:
            self._reports.status(order)

    def _quote(self, frame: bytes) -> None:
        symbol, quote_id, *fields = self._codec.quote(frame)
        book = self._warrants.books.get(text_of(symbol))
        try:
            if book is None:
                raise Refused(Reason.NOT_A_WARRANT) if is_name(text_of(symbol)) else invalid("Symbol", symbol)
            if reason := self._warrants.quote(self.participant, book, issuer_quote(quote_id, *fields)):
                raise Refused(reason)
        except (BadField, Refused) as fault:
            self._refuse(fault, quote_id)

    def _order(self, client_id: int, size: int, price: int, ticket: Ticket, symbol: bytes) -> Order:
        limit = price * ticket.unit or ticket.limit(price)
        terms = ticket.terms
        if terms.expire_at is not None:
            terms = ticket.terms_at(self._timers.now)
        name = symbol.rstrip(b"\0 ").decode(TEXT_ENCODING)
        # Warrants come first, since the operator can have the same symbol listed in europe by naming it.
        book = self._warrants.books.get(name) or self._europe.books.get(name) or self._unlisted(symbol)
        return Order(self.participant, client_id, book, ticket.side, size, limit, terms, ticket)

    def _unlisted(self, symbol: bytes) -> Book:
        if not is_name(text_of(symbol)):
            raise invalid("Symbol", symbol)
        book: Book | Reason = self._europe.book(text_of(symbol))
        if isinstance(book, Reason):
            raise Refused(book)
        return book

    def _refuse(
        self, why: BadField | Refused | Reason, client_id: int, original_id: int = 0, book: Book | None = None
    ) -> None:
        if isinstance(why, BadField):
            self._reports.rejected(values.FIELD_CODES[why.field], why.text, client_id, original_id)
            return
        reason = why.reason if isinstance(why, Refused) else why
        collar, price = b"", 0
        if reason in (Reason.ABOVE_COLLAR, Reason.BELOW_COLLAR) and isinstance(book, EuropeanBook):
            low, high = book.collar.around(book.last_price)
            collar, price = (b"H", high) if reason is Reason.ABOVE_COLLAR else (b"L", low)
        self._reports.rejected(*values.error(reason), client_id, original_id, collar, price)
