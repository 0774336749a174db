"""A user's orders and quotes, as the reports describe them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal

from nyxsim.clients.errors import Rejected
from nyxsim.clients.legs import LegTally
from nyxsim.engine.complex import Leg
from nyxsim.engine.orders import Side
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Event,
    Fill,
    Quote,
    QuoteAck,
    Report,
    Request,
    Status,
    Verb,
)

_ENDS = {Event.CANCELLED: Status.CANCELLED, Event.SELF_TRADE: Status.CANCELLED, Event.EXPIRED: Status.EXPIRED}
_ID_ROOM = 2**20
_FINISHED = (Status.FILLED, Status.CANCELLED, Status.EXPIRED, Status.REJECTED)


@dataclass(eq=False, slots=True)
class Order:
    """The client keeps it up to date. What has not been reported of an earlier run's order is None."""

    client_id: int
    """A replace gives it a new one, unless it is a fast replace."""
    order_id: int = 0
    status: Status = Status.PENDING
    filled: int = 0
    fills: list[Fill] = field(default_factory=list)
    rejection: Rejected | None = None
    """Why it never entered the book."""
    details: Details | None = None
    blind: bool = False
    """Its ack said that it went blind. No message tells when it is displayed."""
    spent: int = 0
    """How much of its size is used up. GEN-8: a bust or a correction changes `filled`, and not this."""

    @property
    def symbol(self) -> str | None:
        return self.details.symbol if self.details else None

    @property
    def side(self) -> Side | None:
        return self.details.side if self.details else None

    @property
    def size(self) -> int | None:
        return self.details.size if self.details else None

    @property
    def price(self) -> Decimal | None:
        return self.details.price if self.details else None

    @property
    def legs(self) -> list[Leg]:
        """What a complex order buys and sells. Its `size`, `filled` and `leaves` are in whole units."""
        return self.details.legs if self.details else []

    @property
    def done(self) -> bool:
        return self.status in _FINISHED

    @property
    def leaves(self) -> int | None:
        if self.done:
            return 0
        return self.details.size - self.spent if self.details else None


class Blotter:
    def __init__(self, id_limit: int = 2**63) -> None:
        """`id_limit` is the first client id that the dialect cannot carry."""
        self._crowded = id_limit - min(_ID_ROOM, id_limit // 4)
        self.orders: list[Order] = []
        self.quotes: dict[int, Quote] = {}
        """Those that were accepted, by id."""
        self.pending_quotes: dict[int, Quote] = {}
        self.last_id = 0
        """Orders and quotes share one count, since a reject does not say which it is about."""
        self.hearsay: set[Order] = set()
        """Orders whose details come from reports, and not from a request of this client."""
        self._renamed: set[Order] = set()
        self._by_client_id: dict[int, Order] = {}
        self._by_order_id: dict[int, Order] = {}
        self._tallies: dict[Order, LegTally] = {}
        self._replaces: dict[Order, dict[int, Details | None]] = {}
        """Those still unanswered, by their new id, oldest first."""

    def find(self, order: Order | int) -> Order:
        """An id that is unknown here gets a stand-in, so that it is the exchange that refuses it."""
        if not isinstance(order, Order):
            return self._by_client_id.get(order) or Order(order, status=Status.UNKNOWN)
        if self._by_client_id.get(order.client_id) is not order:
            raise BadRequest(f"order {order.client_id} is not one of this client's")
        return order

    def taken(self, client_id: int) -> None:
        """Count on from this id, unless that is a leap to where few are left."""
        if self.last_id < client_id < self._crowded or client_id == self.last_id + 1:
            self.last_id = client_id

    def latest(self, order: Order) -> tuple[int, Details | None]:
        """The id and details that it will have if the replaces on their way succeed."""
        return next(reversed(self._replaces.get(order, {}).items()), (order.client_id, order.details))

    def may_keep_id(self, order: Order) -> bool:
        """A fast replace needs the exchange's id and the first of the chain, and must travel alone."""
        return bool(order.order_id) and order not in self._renamed and order not in self._replaces

    def sent(self, request: Request, order: Order) -> None:
        if request.verb is Verb.ENTER:
            self.orders.append(order)
        elif request.verb is Verb.REPLACE:
            self._replaces.setdefault(order, {})[request.client_id] = request.details
        else:
            return
        self._name(order, request.client_id)

    def refused(self, request: Request, rejected: Rejected) -> None:
        order = rejected.order
        if request.verb is Verb.ENTER:
            self.pending_quotes.pop(request.client_id, None)
            order.status, order.rejection = Status.REJECTED, rejected
        elif request.verb is Verb.REPLACE:
            self._answered(order, request.client_id)
            if request.client_id != request.previous_id:
                self._by_client_id.pop(request.client_id, None)

    def unrefused(self, request: Request, order: Order) -> None:
        """A fast replace that trades in full is never confirmed, and its fills look like any others."""
        if request.client_id in self._replaces.get(order, ()):
            order.details = self._answered(order, request.client_id)
            if not order.done:
                order.status = _by_quantity(order)

    def quoted(self, ack: QuoteAck) -> None:
        quote = self.pending_quotes.pop(ack.id, None) or Quote(ack.id, ack.symbol)
        self.quotes.setdefault(ack.id, quote)
        self.taken(ack.id)

    def amend(self, amendment: Amendment) -> None:
        if quote := self.quotes.get(amendment.client_id):
            _amend(quote.fills, amendment)
        if (order := self._by_client_id.get(amendment.client_id)) is None:
            return
        changed = _amend(order.fills, amendment)
        if order in self._tallies:
            order.filled = self._tallies[order].standing(order.fills)
        elif changed:
            order.filled += amendment.size - changed.pop().size

    def apply(self, report: Report) -> None:
        # Another program may have given an order and a quote one id, but only the order's ack had an OrderID.
        if report.fill and report.client_id in self.quotes and report.order_id not in self._by_order_id:
            self.quotes[report.client_id].fills.append(report.fill)
            return
        order = self._by_client_id.get(report.client_id) or self._by_order_id.get(report.order_id)
        if order is None:
            order = Order(report.client_id)
            self.orders.append(order)
            self.hearsay.add(order)
        self._name(order, report.client_id)
        # A replace that leaves nothing to rest may show only in the new id on its fills.
        renamed = order.client_id != report.client_id
        if renamed:
            self._renamed.add(order)
        order.client_id = report.client_id
        if report.order_id:
            order.order_id, self._by_order_id[report.order_id] = report.order_id, order
        if renamed or report.event is Event.REPLACED:
            order.details = self._answered(order, report.client_id)
            (self.hearsay.discard if order.details else self.hearsay.add)(order)
        if report.leg is not None:
            self._apply_to_leg(order, report)
            return
        if report.details and order in self.hearsay:
            order.details = report.details
        if report.blind is not None:
            order.blind = report.blind
        if fill := report.fill:
            # A cross reports both sides of its one trade.
            if not order.fills or order.fills[-1].exec_id != fill.exec_id:
                order.filled += fill.size
                order.spent += fill.size
            order.fills.append(fill)
        if report.cut and order.details is None:
            order.status = Status.UNKNOWN
        elif order.details and 0 < report.cut < order.details.size - order.spent:
            order.details = replace(order.details, size=order.details.size - report.cut)
        elif report.event in _ENDS:
            order.status = _ENDS[report.event]
        elif not order.done:
            order.status = _by_quantity(order)

    def _apply_to_leg(self, order: Order, report: Report) -> None:
        if (tally := self._tallies.get(order)) is None:
            tally = self._tallies[order] = LegTally(order.legs)
        intact = order.filled == order.spent
        tally.count(report)
        if report.fill:
            order.fills.append(report.fill)
        order.spent = tally.units
        order.filled = tally.units if intact else tally.standing(order.fills)
        if report.event in _ENDS:
            order.status = _ENDS[report.event]
        elif tally.complete:
            order.status = Status.FILLED
        else:
            order.status = Status.PARTLY_FILLED if order.spent else Status.OPEN

    def _name(self, order: Order, client_id: int) -> None:
        self._by_client_id[client_id] = order
        self.taken(client_id)

    def _answered(self, order: Order, client_id: int) -> Details | None:
        waiting = self._replaces.get(order, {})
        details = waiting.pop(client_id, None)
        if not waiting:
            self._replaces.pop(order, None)
        return details


def _amend(fills: list[Fill], amendment: Amendment) -> set[Fill]:
    """Returns the fills that it has changed, as they were."""
    changed = {fill for fill in fills if fill.exec_id == amendment.exec_id}
    fills[:] = [
        replace(fill, size=amendment.size, price=amendment.price) if fill in changed else fill
        for fill in fills
        if amendment.size or fill not in changed
    ]
    return changed


def _by_quantity(order: Order) -> Status:
    if not order.spent:
        return Status.OPEN
    if order.details is None:
        return Status.UNKNOWN
    return Status.PARTLY_FILLED if order.spent < order.details.size else Status.FILLED
