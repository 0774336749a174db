"""One user's requests: D.1 to D.3, F.1 and G.1 to G.4 here, and the rest by feature."""

from functools import partial

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexOrder
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import End
from nyxsim.engine.orders import Order
from nyxsim.engine.reasons import Reason
from nyxsim.protocols.arcadirect import replaces, values
from nyxsim.protocols.arcadirect.codec import Codec, OrderReaders
from nyxsim.protocols.arcadirect.features import FEATURES
from nyxsim.protocols.arcadirect.logons import Extras
from nyxsim.protocols.arcadirect.reports import Reporter, ShortReports
from nyxsim.protocols.arcadirect.requests import Defaults, Fields, Ticket, series_symbol
from nyxsim.protocols.arcadirect.values import HIGHEST_PRICE, LARGEST
from nyxsim.protocols.arcadirect.verbose import VerboseReports
from nyxsim.protocols.dialect import Gateway, Preferences
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.reading import BadField, Remembered, invalid, is_name, text_of
from nyxsim.protocols.session import Logon, Outbox

_WHOLE_USER, _WHOLE_FIRM = 1, 2


class ArcaGateway(Gateway):
    def __init__(
        self, codec: Codec, engine: Engine, user: str, outbox: Outbox, preferences: Preferences
    ) -> None:
        self._codec = codec
        self._engine = engine
        self._markets = engine.markets
        self._timers = engine.ledger.timers
        self.preferences = preferences
        self.reporters: dict[str, Reporter] = {}
        arguments = (codec, outbox, self._timers, preferences.pending_acks is not False, self.reporters)
        self._profiles = {False: ShortReports(*arguments), True: VerboseReports(*arguments)}
        self.reports = self._profiles[False]
        self._defaults = Defaults()
        self._tickets = Remembered[Ticket]()
        self.participant = engine.admit(user, self.reports)
        wire = codec.wire
        self.handlers = {
            **{layout: partial(self._enter, readers) for layout, readers in codec.orders.items()},
            **{wire[id]: partial(self._replace, wire[id]) for id in ("G.1", "G.2")},
            **{wire[id]: partial(self._replace_fast, wire[id]) for id in ("G.3", "G.4")},
            wire["F.1"]: self._cancel,
        }
        for feature in FEATURES:
            self.handlers.update(feature(codec, engine, self.participant, outbox, self).handlers.items())

    def log_on(self, logon: Logon) -> None:
        self.participant.reports = self.reports = self._profiles[logon.verbose]
        self._defaults = (logon.extras or Extras()).defaults
        self._tickets = self._codec.tickets.setdefault(self._defaults, Remembered())

    def refuse_type(self, frame: bytes) -> None:
        layout = self._codec.wire.layout_of(frame)
        if layout is None:
            text, client_id = f"Unsupported MsgType {chr(frame[0])!a} Variant {frame[1]}", 0
        else:
            text, client_id = (
                f"Unsupported {layout.id} {layout.title}",
                layout.decode(frame).get("ClOrdID", 0),
            )
        self.reports.rejected(
            {b"F": values.CANCEL, b"G": values.REPLACE}.get(frame[:1], values.ORDER), text, client_id
        )

    def reject_order(self, layout: Layout, frame: bytes, code: int, text: str) -> bool:
        if not layout.id.startswith("D."):
            return False
        (client_id,) = layout.reader("ClOrdID")(frame)
        # RejectReason is one character, so a longer code leads the text.
        reason, text = (str(code), text) if code < 10 else ("", f"{code} {text}")
        reject = self._codec.wire["8.1"]
        fields = {"ClOrdID": client_id, "RejectedMsgType": values.ORDER.decode(), "RejectReason": reason}
        fields["Text"] = text[: reject.fields["Text"].size]
        self.reports.send(reject.encode(self.reports.header() | fields))
        return True

    def _enter(self, read: OrderReaders, frame: bytes) -> None:
        client_id, size, price, symbol = read.order(frame)
        series = read.series(frame) if read.series else None
        try:
            option = series is not None and series[0] > 0
            key = (read.key(frame), option, price > 0)
            ticket = self._tickets.get(key) or self._tickets.keep(
                key, read.ticket(self._defaults, option, price > 0, read.instructions(frame))
            )
            name = (
                series_symbol(*series) if series and option else symbol.rstrip(b"\0 ").decode(TEXT_ENCODING)
            )
            limit: int | None = price * ticket.unit
            if not limit or limit > HIGHEST_PRICE:
                limit = ticket.limit(price)
            if not 0 < client_id < LARGEST:
                raise invalid("ClOrdID", client_id)
            terms = ticket.terms if ticket.expires is None else ticket.terms_at(self._timers.now)
            book = self._markets[ticket.market].books.get(name) or self._unlisted(ticket, name, symbol)
        except BadField as fault:
            self.reports.rejected(values.ORDER, fault.text, client_id)
            return
        reason = self._engine.enter(
            Order(self.participant, client_id, book, ticket.side, size, limit, terms, ticket)
        )
        if reason is not None:
            self.reports.rejected(values.ORDER, reason, client_id)

    def _unlisted(self, ticket: Ticket, name: str, symbol: bytes) -> Book:
        if not is_name(name):
            raise invalid("Symbol", symbol)
        book: Book | Reason = self._markets[ticket.market].book(name)
        if isinstance(book, Reason):
            raise BadField("Symbol", book.value)
        return book

    def _cancel(self, frame: bytes) -> None:
        order_id, original_id, destination, bulk, firm = self._codec.cancel(frame)
        if bulk:
            try:
                orders = self._bulk(bulk, destination, firm)
            except BadField as fault:
                self.reports.rejected(values.CANCEL, fault.text, original_id, original_id)
            else:
                self.reports.bulk_cancel_taken()
                self._engine.kill(orders, End.PULLED)
            return
        order = self._engine.find_open(self.participant, order_id, original_id)
        reason = order if isinstance(order, Reason) else self._engine.cancel(order)
        if reason is not None:
            self.reports.rejected(values.CANCEL, reason, original_id, original_id)

    def _bulk(self, mode: int, destination: int, account: bytes) -> list[Order]:
        if mode == _WHOLE_USER:
            return list(self.participant.orders.values())
        if mode != _WHOLE_FIRM:
            raise invalid("BulkCancel", mode)
        if destination and values.DESTINATIONS.get(destination) != values.EQUITIES:
            raise BadField("BulkCancel", "BulkCancel 2 is for equities only")
        if not (firm := text_of(account)):
            raise BadField("Account", "BulkCancel 2 needs the firm in Account")
        equities = self._markets[values.EQUITIES]
        everyones = (order for user in self._engine.participants for order in user.orders.values())
        return [order for order in everyones if order.terms.firm == firm and order.book.market is equities]

    def _replace(self, layout: Layout, frame: bytes) -> None:
        fields = self._codec.replace(layout, frame)
        client_id, original_id = fields["ClOrdID"], fields["OrigClOrdID"]
        order = self._replaceable(fields["OrderID"], original_id)
        why: str | Reason | None
        try:
            if not 0 < client_id < LARGEST:
                raise invalid("ClOrdID", client_id)
            if isinstance(order, Reason):
                why = order
            else:
                why = self._restate(order, client_id, fields, replaces.restated(order, fields))
        except BadField as fault:
            why = fault.text
        if why is not None:
            self.reports.rejected(values.REPLACE, why, client_id, original_id)

    def _replace_fast(self, layout: Layout, frame: bytes) -> None:
        fields = self._codec.replace(layout, frame)
        order_id, original_id = fields["OrderID"], fields["OrigClOrdID"]
        order = self._replaceable(order_id, original_id)
        why: str | Reason | None
        if not order_id:
            why = "A fast replace needs the OrderID"
        elif isinstance(order, Reason):
            why = order
        else:
            try:
                why = self._restate(
                    order, order.client_id, fields, replaces.repriced(order, fields), fast=True
                )
            except BadField as fault:
                why = fault.text
        if why is not None:
            self.reports.rejected(values.REPLACE, why, original_id, original_id)

    def _replaceable(self, order_id: int, client_id: int) -> Order | Reason:
        order = self._engine.find_open(self.participant, order_id, client_id)
        return Reason.COMPLEX_NO_REPLACE if isinstance(order, ComplexOrder) else order

    def _restate(
        self, order: Order, client_id: int | str, fields: Fields, ticket: Ticket, fast: bool = False
    ) -> Reason | None:
        size, limit, terms = (
            fields["OrderQty"],
            ticket.limit(fields["Price"]),
            ticket.terms_at(self._timers.now),
        )
        new = Order(self.participant, client_id, order.book, ticket.side, size, limit, terms, ticket)
        command = partial(self._engine.replace, order, new, keeps_id=fast)
        return self.reports.replace(order, command, acknowledge=fields["SuppressAck"] != b"Y")
