"""Building an exchange from its stored state. No matching rule runs: every order goes back where it was."""

import json
import sqlite3
import struct
from itertools import accumulate, pairwise
from typing import Any, NamedTuple
from zlib import crc32

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexBook, ComplexOrder, LegOrder
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.us import OptionsMarket
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.session import Session
from nyxsim.exchange.settings import Settings, UserSettings
from nyxsim.exchange.state import records, values
from nyxsim.exchange.state.places import LIMIT, queue_at
from nyxsim.exchange.state.saving import Marks, SessionMark


class _Placed(NamedTuple):
    order: Order
    place: str
    level: int | None
    due: int | None = None


def restore(database: sqlite3.Connection, settings: Settings, now: int | None) -> tuple[Exchange, Marks]:
    """The exchange at the time of its last commit. `now` serves only if nothing was ever committed."""
    venue = {name: values.loads(value) for name, value in database.execute("SELECT * FROM venue")}
    counters, marks = venue.get("counters"), Marks()
    exchange = Exchange(settings, counters["now"] if counters else now, restoring=bool(counters))
    if counters is None:
        return exchange, marks
    engine = exchange.engine
    for name, market in engine.markets.items():
        if record := venue.get(f"market/{name}"):
            records.restore_market(market, record)
    shared = _Shared(database)
    sessions = _sessions(database, exchange, shared, marks)
    books, placed = {}, []
    for number, key, symbol, state in database.execute("SELECT * FROM books ORDER BY id").fetchall():
        book = books[number] = records.find_book(engine, key, symbol)
        marks.books[book] = number
        placed += [
            _Placed(side, LIMIT, side.price) for side in records.restore_book(book, values.loads(state))
        ]
    for row in database.execute("SELECT * FROM orders ORDER BY id"):
        placed.append(_order(row, sessions[row[1]], books[row[2]], shared))
        marks.orders.add(row[0])
    placed.sort(key=lambda each: each.order.turn)
    for order, place, level, _ in placed:
        shown, queue = order.shown, queue_at(order.book, order.side, place, level)
        queue.add(order)
        queue.resize(order, order.leaves, shown)
    for order, _, _, due in placed:
        engine.resume(order, due)
    _used_ids(database, exchange, sessions, marks)
    ledger = engine.ledger
    ledger.order_count, ledger.trade_count, ledger.turn_count = (
        counters[n] for n in ("orders", "trades", "turns")
    )
    exchange.houses.restore(venue.get("liquidity", []))
    return exchange, marks


class _Shared(dict[int, Any]):
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def __missing__(self, number: int) -> Any:
        (text,) = self._database.execute("SELECT value FROM shared WHERE id = ?", (number,)).fetchone()
        return self.setdefault(number, values.loads(text))


def _sessions(
    database: sqlite3.Connection, exchange: Exchange, shared: _Shared, marks: Marks
) -> dict[int, Session]:
    sessions, counts = {}, {}
    for number, dialect, user, day, last_received, sent, logon in database.execute(
        "SELECT * FROM sessions ORDER BY id"
    ):
        # A user that the settings now refuse cannot log on, but its orders stand.
        settings = exchange.settings.user(user) or UserSettings()
        session = sessions[number] = exchange.open_session(exchange.dialects[dialect], user, settings)
        session.day, session.last_received, session.logon = day, last_received, shared[logon]
        session.gateway.log_on(session.logon)
        marks.sessions[session.gateway.participant] = SessionMark(number, day, sent)
        counts[number] = sent
    for number, first, sizes, data, checksum in database.execute("SELECT * FROM sent ORDER BY rowid"):
        frames = sessions[number].frames
        ends = [0, *accumulate(struct.unpack(f">{len(sizes) // 4}I", sizes))]
        if crc32(data) != checksum or first != len(frames) + 1 or ends[-1] != len(data):
            raise ValueError(f"the messages of {sessions[number].user} from number {first} fail their check")
        frames.extend(data[start:end] for start, end in pairwise(ends))
    for number, session in sessions.items():
        if len(session.frames) != counts[number]:
            raise ValueError(f"messages of {session.user} are missing")
    return sessions


def _order(row: tuple[Any, ...], session: Session, book: Book, shared: _Shared) -> _Placed:
    owner, more = session.gateway.participant, values.loads(row[16]) if row[16] else {}
    kind = ComplexOrder if "legs" in more else Order
    order = kind(owner, row[3], book, Side(row[4]), row[5], row[6], shared[row[14]], shared[row[15]])
    order.id, order.revealed = row[0], more.get("revealed", False)
    order.price, order.leaves, order.filled, cost, order.shown, order.entered, order.turn = row[7:14]
    order.cost = int(cost)
    owner.orders[order.id] = order
    if isinstance(order, ComplexOrder) and isinstance(book, ComplexBook):
        leg_books = {leg.instrument.symbol: leg for leg in book.leg_books}
        order.legs = tuple(
            LegOrder(order, leg_books[leg["symbol"]], leg["side"], leg["ratio"], leg["ticket"])
            for leg in more["legs"]
        )
        for leg, stored in zip(order.legs, more["legs"], strict=True):
            leg.id, leg.filled, leg.cost = order.id, stored["filled"], stored["cost"]
            leg.leaves -= leg.filled
    return _Placed(order, more.get("place", LIMIT), more.get("level", order.price), more.get("due"))


def _used_ids(
    database: sqlite3.Connection, exchange: Exchange, sessions: dict[int, Session], marks: Marks
) -> None:
    owners: dict[str, dict[Any, Any]] = {
        f"session/{n}": s.gateway.participant.ids for n, s in sessions.items()
    }
    for name, market in exchange.engine.markets.items():
        if isinstance(market, OptionsMarket):
            owners[f"crosses/{name}"] = market.crosses
    for owner, entries in database.execute("SELECT * FROM used_ids ORDER BY rowid"):
        owners[owner].update(json.loads(entries) if owner.startswith("session/") else values.loads(entries))
    marks.ids = {owner: (ids, len(ids)) for owner, ids in owners.items()}
