"""Writing what has changed since the last commit. It stores outcomes, and never commands to run again."""

import json
import sqlite3
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any
from zlib import crc32

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexOrder, LegOrder
from nyxsim.engine.events import Trade
from nyxsim.engine.orders import Order, Participant
from nyxsim.engine.us import OptionsMarket
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.session import Session
from nyxsim.exchange.state import records, values
from nyxsim.exchange.state.places import LIMIT, place_of

_SHARED_KEPT = 20_000
_ORDER_ROW = f"INSERT OR REPLACE INTO orders VALUES ({', '.join('?' * 17)})"


@dataclass(slots=True)
class SessionMark:
    """How much of a session is stored."""

    id: int
    day: int = 0
    sent: int = 0
    standing: object = None


@dataclass(slots=True)
class Marks:
    """How much of everything is stored."""

    sessions: dict[Participant, SessionMark] = field(default_factory=dict)
    books: dict[Book, int] = field(default_factory=dict)
    ids: dict[str, tuple[object, int]] = field(default_factory=dict)
    """For each owner of used ids: its dict, which a new day replaces, and how many entries are stored."""
    orders: set[int] = field(default_factory=set)


class Saver:
    """It serves one engine, as its watcher."""

    def __init__(self, exchange: Exchange, database: sqlite3.Connection, marks: Marks) -> None:
        self.engine = exchange.engine
        self._exchange = exchange
        self._database = database
        self._marks = marks
        self._touched: dict[Order, None] = {}
        self._changed = dict.fromkeys(
            book for market in self.engine.markets.values() for book in market.books.values()
        )
        self._progress: object = ([], 0)
        self._venue: dict[str, str] = {}
        self._book_states: dict[Book, str] = {}
        self._shared: dict[int, tuple[int, object]] = {}
        self._shared_ids = count(1 + (database.execute("SELECT max(id) FROM shared").fetchone()[0] or 0))
        ledger = self.engine.ledger
        ledger.follow(self._touched)
        ledger.watchers = [*ledger.watchers, self]

    def changed(self, book: Book) -> None:
        self._changed[book] = None

    def traded(self, trade: Trade) -> None:
        """A trade shows in its orders and its book."""

    def amended(self, trade: Trade) -> None:
        """Only its reports and its fees are kept."""

    def save(self) -> None:
        """The first statement opens a transaction, so with nothing changed there is nothing to commit."""
        database = self._database
        for session in self._exchange.sessions.values():
            self._save_session(session)
        self._save_orders()
        for book in self._changed:
            self._save_book(book)
        self._changed.clear()
        for market in self.engine.markets.values():
            self._note(f"market/{market.name}", values.dumps(records.market_record(market)))
            if isinstance(market, OptionsMarket):
                self._save_ids(f"crosses/{market.name}", market.crosses, values.dumps)
        houses = self._exchange.houses
        if (progress := houses.progress()) != self._progress:
            self._progress = progress
            self._note("liquidity", json.dumps(houses.record()))
        ledger = self.engine.ledger
        if database.in_transaction or self._exchange.settings.clock == "manual":
            counts = {"orders": ledger.order_count, "trades": ledger.trade_count, "turns": ledger.turn_count}
            self._note("counters", json.dumps(counts | {"now": ledger.timers.now}))

    def _note(self, name: str, value: str) -> None:
        if self._venue.get(name) != value:
            self._venue[name] = value
            self._database.execute("INSERT OR REPLACE INTO venue VALUES (?, ?)", (name, value))

    def _save_session(self, session: Session) -> None:
        participant, execute = session.gateway.participant, self._database.execute
        mark = self._marks.sessions.get(participant)
        if mark is None:
            mark = self._marks.sessions[participant] = SessionMark(len(self._marks.sessions) + 1)
        standing = (session.day, session.last_received, len(session.frames), session.logon)
        if standing != mark.standing:
            mark.standing = standing
            row = (mark.id, session.dialect.name, session.user, *standing[:3], self._share(session.logon))
            execute("INSERT OR REPLACE INTO sessions VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            if session.day != mark.day:
                mark.day, mark.sent = session.day, 0
                execute("DELETE FROM sent WHERE session = ?", (mark.id,))
            if frames := session.frames[mark.sent :]:
                sizes, data = struct.pack(f">{len(frames)}I", *map(len, frames)), b"".join(frames)
                execute(
                    "INSERT INTO sent VALUES (?, ?, ?, ?, ?)",
                    (mark.id, mark.sent + 1, sizes, data, crc32(data)),
                )
                mark.sent += len(frames)
        self._save_ids(f"session/{mark.id}", participant.ids, json.dumps)

    def _save_ids(self, owner: str, ids: dict[Any, Any], dumps: Any) -> None:
        known, stored = self._marks.ids.get(owner, (ids, 0))
        if known is not ids:
            stored = 0
            self._database.execute("DELETE FROM used_ids WHERE owner = ?", (owner,))
        if len(ids) > stored:
            entries = list(islice(reversed(ids.items()), len(ids) - stored))[::-1]
            self._database.execute("INSERT INTO used_ids VALUES (?, ?)", (owner, dumps(entries)))
        self._marks.ids[owner] = ids, len(ids)

    def _save_orders(self) -> None:
        if not self._touched:
            return
        stored = self._marks.orders
        ended = [(o.id,) for o in self._touched if o.end and o.id in stored and not isinstance(o, LegOrder)]
        stored.difference_update(order_id for (order_id,) in ended)
        self._database.executemany("DELETE FROM orders WHERE id = ?", ended)
        self._database.executemany(_ORDER_ROW, list(self._order_rows()))
        self._touched.clear()

    def _order_rows(self) -> Iterator[tuple[Any, ...]]:
        marks, share = self._marks, self._share
        for order in self._touched:
            owner, book = order.owner, order.book
            # This leaves out legs, quotes and the orders of the venue's own participants.
            if order.end or owner.orders.get(order.id) is not order or owner not in marks.sessions:
                continue
            marks.orders.add(order.id)
            ladder = getattr(order.queue, "ladder", None)
            ordinary = order.terms.simple and ladder is book.ladders[order.side] and not book.net_prices
            yield (
                order.id,
                marks.sessions[owner].id,
                marks.books.get(book) or self._save_book(book),
                order.client_id,
                int(order.side),
                order.size,
                order.limit,
                order.price,
                order.leaves,
                order.filled,
                order.cost and str(order.cost),  # It can pass 64 bits.
                order.shown,
                order.entered,
                order.turn,
                share(order.terms),
                share(order.ticket),
                None if ordinary else values.dumps(_more(order)),
            )

    def _save_book(self, book: Book) -> int:
        number = self._marks.books.setdefault(book, len(self._marks.books) + 1)
        state = values.dumps(records.book_record(book))
        if self._book_states.get(book) != state:
            self._book_states[book] = state
            row = (number, records.market_key(book.market), book.instrument.symbol, state)
            self._database.execute("INSERT OR REPLACE INTO books VALUES (?, ?, ?, ?)", row)
        return number

    def _share(self, value: object) -> int:
        """The row of a value that many orders have in common. Holding it keeps its `id` from being reused."""
        known = self._shared.get(id(value))
        if known is None:
            if len(self._shared) >= _SHARED_KEPT:
                self._shared.clear()
            known = self._shared[id(value)] = next(self._shared_ids), value
            self._database.execute("INSERT INTO shared VALUES (?, ?)", (known[0], values.dumps(value)))
        return known[0]


def _more(order: Order) -> records.Record:
    place, level = place_of(order)
    more: records.Record = {"place": place, "level": level, "revealed": order.revealed}
    if place != LIMIT:
        more["due"] = order.book.market.holds.get(order.id) if place in ("waiting", "flashed") else None
    if isinstance(order, ComplexOrder):
        more["legs"] = [
            {"symbol": leg.book.instrument.symbol, "side": leg.side, "ratio": leg.size // order.size}
            | {"filled": leg.filled, "cost": leg.cost, "ticket": leg.ticket}
            for leg in order.legs
        ]
    return more
