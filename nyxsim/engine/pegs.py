"""What pegs have in common on every market: a price to follow, a cap, and their mutual order."""

from nyxsim.engine.book import Book
from nyxsim.engine.orders import Order, PriceType, Side


def best_limit(book: Book, side: Side, ignoring: Order | None = None) -> int | None:
    """The best price held by an order that is not itself a peg."""
    for level in book.ladders[side]:
        if any(o.terms.price_type is not PriceType.PEG and o is not ignoring for o in level.orders):
            return level.price
    return None


def working_price(order: Order, followed: int) -> int:
    if order.limit is not None and order.side * order.limit < order.side * followed:
        return order.limit
    return followed


class Pegs:
    """One side's pegs of one kind, and what they last followed."""

    def __init__(self, kind: PriceType = PriceType.PEG) -> None:
        self.followed: object = None
        self._kind = kind
        self._orders: dict[Order, None] = {}
        self._tidy_at = 0

    def add(self, order: Order) -> None:
        # Orders leave without notice, so the dead are swept out whenever the list has doubled.
        if len(self._orders) >= self._tidy_at:
            self._tidy_at = 2 * len(self.in_priority()) + 8
        self._orders[order] = None

    def in_priority(self) -> list[Order]:
        live = [o for o in self._orders if o.queue is not None and o.terms.price_type is self._kind]
        self._orders = dict.fromkeys(live)
        return sorted(live, key=lambda order: (-order.side * (order.price or 0), order.turn))

    def __bool__(self) -> bool:
        return bool(self._orders)
