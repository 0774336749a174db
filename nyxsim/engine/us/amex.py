"""OPT-2: Amex serves customers by time, and shares the rest by size."""

from collections.abc import Iterable

from nyxsim.engine.orders import Order
from nyxsim.engine.queues import Allocation


def allocate(orders: Iterable[Order], size: int) -> Allocation:
    """Who gets `size` out of the shown size of `orders`, which come in time priority."""
    shares, others = [], []
    for order in orders:
        if not order.terms.customer:
            others.append(order)
        elif order.shown:
            shares.append((order, min(order.shown, size)))
            size -= shares[-1][1]
            if not size:
                return shares
    total = sum(order.shown for order in others)
    size = min(size, total)
    if not size:
        return shares
    due = {order: size * order.shown // total for order in others}
    by_claim = sorted(others, key=lambda order: (-(size * order.shown % total), -order.shown))
    for order in by_claim[: size - sum(due.values())]:
        due[order] += 1
    return shares + [(order, share) for order, share in due.items() if share]
