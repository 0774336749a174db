"""A user's orders, as the reports describe them."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal

from nyxsim.clients.errors import Rejected
from nyxsim.engine.orders import Side
from nyxsim.protocols.trading import BadRequest, Details, Event, Fill, Report, Request, Status, Verb

_ENDS = {Event.CANCELLED: Status.CANCELLED, Event.EXPIRED: Status.EXPIRED}
_FINISHED = (Status.FILLED, Status.CANCELLED, Status.EXPIRED, Status.REJECTED)


@dataclass(eq=False, slots=True)
class Order:
    """The client keeps it up to date. What has not been reported of an earlier run's order is None."""

    client_id: int
    """Each replace gives it a new one."""
    order_id: int = 0
    status: Status = Status.PENDING
    filled: int = 0
    fills: list[Fill] = field(default_factory=list)
    rejection: Rejected | None = None
    """Why it never entered the book."""
    details: Details | None = None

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
    def done(self) -> bool:
        return self.status in _FINISHED

    @property
    def leaves(self) -> int | None:
        if self.done:
            return 0
        return self.details.size - self.filled if self.details else None


class Blotter:
    def __init__(self) -> None:
        self.orders: list[Order] = []
        self.last_id = 0
        self.hearsay: set[Order] = set()
        """Orders whose details come from reports, and not from a request of this client."""
        self._by_client_id: dict[int, Order] = {}
        self._by_order_id: dict[int, Order] = {}
        self._replaces: dict[Order, dict[int, Details | None]] = {}
        """Those still unanswered, by their new id, oldest first."""

    def find(self, order: Order | int) -> Order:
        """An id that is unknown here gets a stand-in, so that it is the exchange that refuses it."""
        if not isinstance(order, Order):
            return self._by_client_id.get(order) or Order(order, status=Status.UNKNOWN)
        if self._by_client_id.get(order.client_id) is not order:
            raise BadRequest(f"order {order.client_id} is not one of this client's")
        return order

    def latest(self, order: Order) -> tuple[int, Details | None]:
        """The id and details that it will have if the replaces on their way succeed."""
        return next(reversed(self._replaces.get(order, {}).items()), (order.client_id, order.details))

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
            order.status, order.rejection = Status.REJECTED, rejected
        elif request.verb is Verb.REPLACE:
            self._answered(order, request.client_id)
            self._by_client_id.pop(request.client_id, None)

    def apply(self, report: Report) -> None:
        order = self._by_client_id.get(report.client_id) or self._by_order_id.get(report.order_id)
        if order is None:
            order = Order(report.client_id)
            self.orders.append(order)
            self.hearsay.add(order)
        self._name(order, report.client_id)
        order.client_id = report.client_id
        if report.order_id:
            order.order_id, self._by_order_id[report.order_id] = report.order_id, order
        if report.event is Event.REPLACED:
            order.details = self._answered(order, report.client_id)
            (self.hearsay.discard if order.details else self.hearsay.add)(order)
        if report.details and order in self.hearsay:
            order.details = report.details
        if fill := report.fill:
            # A cross reports both sides of its one trade.
            if not order.fills or order.fills[-1].exec_id != fill.exec_id:
                order.filled += fill.size
            order.fills.append(fill)
        if not order.done:
            order.status = _ENDS.get(report.event) or _by_quantity(order)

    def _name(self, order: Order, client_id: int) -> None:
        self._by_client_id[client_id] = order
        self.last_id = max(self.last_id, client_id)

    def _answered(self, order: Order, client_id: int) -> Details | None:
        waiting = self._replaces.get(order, {})
        details = waiting.pop(client_id, None)
        if not waiting:
            self._replaces.pop(order, None)
        return details


def _by_quantity(order: Order) -> Status:
    if not order.filled:
        return Status.OPEN
    if order.details is None:
        return Status.UNKNOWN
    return Status.PARTLY_FILLED if order.filled < order.details.size else Status.FILLED
