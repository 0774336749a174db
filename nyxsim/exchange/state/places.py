"""Where in its book an order waits, by a name that can be stored."""

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexBook
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.queues import Ladder, Level, Queue
from nyxsim.engine.us import USBook
from nyxsim.engine.warrants import WarrantBook

LIMIT = "limit"
_IN_EVERY_BOOK = (LIMIT, "unpriced", "asleep")


def place_of(order: Order) -> tuple[str, int | None]:
    """The name of its queue or ladder, and on a ladder the price of its level."""
    queue = order.queue
    holder, price = (queue.ladder, queue.price) if isinstance(queue, Level) else (queue, None)
    return next(name for name, place in _places(order.book, order.side).items() if place is holder), price


def queue_at(book: Book, side: Side, name: str, price: int | None) -> Queue:
    if isinstance(book, USBook) and name not in _IN_EVERY_BOOK:
        book.hold()
    place = _places(book, side)[name]
    if isinstance(place, Queue):
        return place
    if price is None:
        raise ValueError(f"an order in {name} has no price")
    return place.level(price)


def _places(book: Book, side: Side) -> dict[str, Queue | Ladder]:
    places: dict[str, Queue | Ladder] = {
        LIMIT: book.ladders[side],
        "unpriced": book.unpriced[side],
        "asleep": book.asleep,
    }
    if isinstance(book, ComplexBook | WarrantBook):
        places["waiting"] = book.waiting
    elif isinstance(book, USBook) and book.holdings is not None:
        held = book.holdings.sides[side]
        places |= {"waiting": book.holdings.waiting, "blind": held.blind, "flashed": held.flashed}
        places |= {"hidden": held.hidden, "midpoint": held.midpoint, "all-or-none": held.all_or_none}
        places["stops"] = held.stops
    return places
