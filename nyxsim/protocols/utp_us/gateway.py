"""One user's requests: D, F and G."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import cast

from nyxsim.engine.engine import Engine
from nyxsim.engine.orders import Order
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import Nyse
from nyxsim.engine.us.venues import EQUITY_TICKS
from nyxsim.protocols.dialect import Gateway, Preferences
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.reading import is_name, text_of
from nyxsim.protocols.session import Logon, Outbox
from nyxsim.protocols.utp_us import ids, requests, values
from nyxsim.protocols.utp_us.codec import Codec
from nyxsim.protocols.utp_us.reports import UtpUsReports
from nyxsim.protocols.utp_us.requests import LATER_FIELDS, Fields, limit_ticket
from nyxsim.protocols.utp_us.values import Refused, refused
from nyxsim.protocols.wire import FramingError

_SALES = (b"2", b"5", b"6")


class UtpUsGateway(Gateway):
    def __init__(
        self, codec: Codec, engine: Engine, user: str, outbox: Outbox, preferences: Preferences
    ) -> None:
        self._wire = wire = codec.wire
        self._engine = engine
        self._market = cast(Nyse, engine.markets[values.MARKET])
        self._sent = outbox.frames
        self._reports = UtpUsReports(codec, outbox, self._market, bool(preferences.pending_acks))
        self.participant = engine.admit(user, self._reports)
        self._verbose_size = wire["X.1"].size
        self.handlers = {wire["F.1"]: partial(self._change, wire["F.1"], b"2", self._cancel)}
        for variant in "1234":
            order, replacement = wire[f"D.{variant}"], wire[f"G.{variant}"]
            self.handlers[order] = self._entrance(order, codec)
            self.handlers[replacement] = partial(self._change, replacement, b"3", self._replace)

    def log_on(self, logon: Logon) -> None:
        self._reports.verbose = logon.verbose
        # A state folder keeps only the first order that an id has named.
        for order in self.participant.orders.values():
            for key in filter(None, (order.client_id, order.ticket.alias)):
                self.participant.ids[key] = order.id

    def went_out(self, start: int, stop: int) -> None:
        if self._verbose_size in map(len, self._sent[start:stop]):
            at = self._wire["X.1"].fields["PossResend"].offset
            for index, frame in enumerate(self._sent[start:stop], start):
                if len(frame) == self._verbose_size:
                    self._sent[index] = frame[:at] + b"Y" + frame[at + 1 :]

    def refuse_type(self, frame: bytes) -> None:
        raise FramingError(f"MsgType 0x{frame[:2].hex().upper()} is not one that a client may send")

    def reject_order(self, layout: Layout, frame: bytes, code: int, text: str) -> bool:
        if layout.id[0] != "D":
            return False
        self._reports.rejected(layout.decode(frame), b"1", Refused(code, text))
        return True

    def _entrance(self, layout: Layout, codec: Codec) -> Callable[[bytes], None]:
        """The handler of one variant of D. It passes all but a faultless limit order on to `_enter`."""
        read, read_ticket = codec.orders[layout]
        owner, market, enter, valid = self.participant, self._market, self._engine.enter, ids.surely_valid

        def handle(frame: bytes) -> None:
            size, price, symbol, raw_id = read(frame)
            ticket, book = limit_ticket(layout, read_ticket(frame)), market.books.get(text_of(symbol))
            id = raw_id.rstrip(b"\0").decode(TEXT_ENCODING)
            if ticket is None or book is None or not (size and price and valid(id)) or id in owner.ids:
                self._enter(layout, frame)
            elif reason := enter(
                Order(owner, id, book, ticket.side, size, price * ticket.unit, ticket.terms, ticket)
            ):
                self._enter(layout, frame, reason)

        return handle

    def _enter(self, layout: Layout, frame: bytes, reason: Reason | None = None) -> None:
        """`reason` is the engine's, if it has been asked already. An earlier step's failure wins."""
        fields = LATER_FIELDS | layout.decode(frame)
        try:
            requests.require(fields, "Symbol", "ClOrdID")
            self._check_order(fields)
            ticket = requests.ticket(fields)
            book = self._market.book(_symbol(fields))
            if isinstance(book, Reason):
                raise refused(book)
            order = Order(
                self.participant,
                self._fresh_key(fields),
                book,
                ticket.side,
                fields["OrderQty"],
                _limit(fields),
                ticket.terms,
                ticket,
            )
            if reason := reason or self._engine.enter(order):
                raise refused(reason)
        except Refused as why:
            self._reports.rejected(fields, b"1", why)

    def _change(
        self, layout: Layout, kind: bytes, carry_out: Callable[[Fields], Reason | None], frame: bytes
    ) -> None:
        self._reports.request = fields = LATER_FIELDS | layout.decode(frame)
        try:
            if reason := carry_out(fields):
                raise refused(reason)
        except Refused as why:
            self._reports.rejected(fields, kind, why, self._named(fields["OrigClOrdID"], _firm(fields)))
        finally:
            self._reports.request = None

    def _cancel(self, fields: Fields) -> Reason | None:
        requests.require(fields, "Symbol", "Side", "OnBehalfOfCompID", "ClOrdID", "OrigClOrdID")
        requests.check_character(fields, "Side", "123456")
        size = fields["CancelQty"]
        if bool(size) != bool(fields["LeavesQty"]):
            raise Refused(3002, "Give both CancelQty and LeavesQty")
        self._check_names(fields)
        order = self._target(fields)
        if fields["Side"].encode() != order.ticket.side_code:
            raise Refused(values.UNKNOWN_ORDER, "Side is not the order's")
        key = self._fresh_key(fields)
        if not 0 < size < order.leaves:
            return self._engine.cancel(order)
        reason = self._engine.reduce(order, size, self._reports.reduced)
        if reason is None:
            self.participant.ids[key] = order.id
            order.ticket = replace(order.ticket, alias=key)
        return reason

    def _replace(self, fields: Fields) -> Reason | None:
        requests.require(fields, "ClOrdID", "OrigClOrdID")
        self._check_order(fields)
        ticket = requests.ticket(fields)
        order = self._target(fields)
        sides = ticket.side_code, order.ticket.side_code
        if sides[0] != sides[1] and not all(side in _SALES for side in sides):
            raise Refused(values.UNKNOWN_ORDER, "Side is not the order's")
        if fields["MsgType"] & 15 < 4 and ticket.exec_inst != order.ticket.exec_inst:
            raise Refused(values.ILLEGAL, "ExecInst must be the order's")
        ticket = replace(ticket, previous_id=str(order.client_id))
        new = Order(
            self.participant,
            self._fresh_key(fields),
            order.book,
            ticket.side,
            fields["OrderQty"],
            _limit(fields),
            ticket.terms,
            ticket,
        )
        return self._engine.replace(order, new)

    def _check_order(self, fields: Fields) -> None:
        """The first four steps of the validation of a D or a G."""
        requests.check_present(fields)
        requests.check_characters(fields)
        self._check_names(fields)
        if self._market.books.get(_symbol(fields), self._market).phase is Phase.CLOSED:
            raise refused(Reason.MARKET_CLOSED)
        if fields["OrderQty"] > self._market.largest_order:
            raise refused(Reason.SIZE_ABOVE_MAXIMUM)
        if (price := requests.price_of(fields)) and price % EQUITY_TICKS.step(price):
            raise refused(Reason.OFF_TICK)

    def _check_names(self, fields: Fields) -> None:
        for name in ("ClOrdID", "OrigClOrdID"):
            if name in fields:
                ids.check(name, fields[name])
        requests.check_firm(fields["OnBehalfOfCompID"])
        symbol, market = _symbol(fields), self._market
        if symbol and symbol not in market.books and not (market.lists_unknown and is_name(symbol)):
            raise refused(Reason.UNKNOWN_SYMBOL)

    def _target(self, fields: Fields) -> Order:
        id, firm = fields["OrigClOrdID"], _firm(fields)
        order = self._named(id, firm)
        if order is None:
            order_id = self.participant.ids.get(id)
            forgotten = (
                order_id
                and order_id not in self.participant.orders
                and order_id not in self._engine.ledger.finished
            )
            raise refused(Reason.FINISHED_ORDER if forgotten else Reason.UNKNOWN_ORDER)
        if not _answers_to(order, id):
            raise Refused(values.UNKNOWN_ORDER, "OrigClOrdID is superseded")
        if _symbol(fields) not in ("", order.book.instrument.symbol):
            raise Refused(values.UNKNOWN_ORDER, "Symbol is not the order's")
        if order.end is not None:
            raise refused(Reason.FINISHED_ORDER)
        return order

    def _named(self, id: str, firm: bytes) -> Order | None:
        """The firm's order that has had this id. An open one comes before a finished one."""
        owner = self.participant
        order_ids = owner.ids.get(id, 0), owner.ids.get(_key(id, firm), 0)
        for orders in (owner.orders, self._engine.ledger.finished):
            for order in map(orders.get, order_ids):
                if order is not None and order.ticket.firm.rstrip(b" ") == firm:
                    return order
        return None

    def _fresh_key(self, fields: Fields) -> str:
        """What the engine is to know a request's ClOrdID by."""
        id, firm, owner = fields["ClOrdID"], _firm(fields), self.participant
        if (order := self._named(id, firm)) and order.end is None:
            raise Refused(values.UNKNOWN_ORDER, "ClOrdID names an open order")
        if owner.ids.get(id) not in owner.orders:
            return str(id)
        return _key(id, firm)


def _key(id: str, firm: bytes) -> str:
    """For an id that another of the user's firms has open. A report's field has no room past the NUL."""
    return f"{id}\0{firm.decode(TEXT_ENCODING)}"


def _answers_to(order: Order, id: str) -> bool:
    return any(str(key).partition("\0")[0] == id for key in (order.client_id, order.ticket.alias))


def _firm(fields: Fields) -> bytes:
    return str(fields["OnBehalfOfCompID"]).rstrip(" ").encode(TEXT_ENCODING)


def _symbol(fields: Fields) -> str:
    return str(fields["Symbol"]).rstrip("\0 ")


def _limit(fields: Fields) -> int | None:
    return None if fields["OrderType"] == requests.STOP else requests.price_of(fields)
