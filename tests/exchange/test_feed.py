import json
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nyxsim.engine.orders import Side
from nyxsim.exchange import OperatorError
from tests.exchange.desk import OPTION, SERIES, STOCK, Desk
from tests.venue import Venue


def read(subscription, *keys):
    messages = [json.loads(text) for text in subscription.take()]
    return [tuple(message.get(key) for key in keys) for message in messages] if keys else messages


def test_a_sweep_is_told_once_it_has_settled():
    venue = Venue()
    desk = Desk(venue.exchange)
    desk.sell(OPTION, 30, "1.00", max_floor=10)
    desk.sell(OPTION, 5, "0.95")
    stream = venue.control.subscribe()
    desk.buy(OPTION, 15, "1.00")
    snapshot, *updates = read(stream)
    name = {"market": "arca-options", "symbol": SERIES}
    asks = [{"price": "0.95", "size": 5}, {"price": "1.00", "size": 10}]
    assert snapshot["books"][0] == name | {"phase": "continuous", "bids": [], "asks": asks}
    assert updates == [
        {"seq": seq, "time": "2010-03-17T15:00:00.000000Z"} | name | update
        for seq, update in enumerate(
            [
                {"type": "trade", "id": 1, "price": "0.95", "size": 5, "state": "done"},
                {"type": "trade", "id": 2, "price": "1.00", "size": 10, "state": "done"},
                {"type": "depth", "bids": [], "asks": [{"price": "0.95", "size": 0}]},
                {"type": "quote", "bid": None, "bid_size": 0, "ask": "1.00", "ask_size": 10},
            ],
            snapshot["seq"] + 1,
        )
    ]
    venue.control.bust(2)
    assert read(stream, "type", "id", "state") == [("trade", 2, "busted")]


def test_a_series_that_only_a_blind_order_listed_is_never_named():
    venue = Venue("[markets.warrants.instruments]")
    control, early = venue.control, venue.control.subscribe()
    control.set_away(*OPTION, ask="1.10")
    assert Desk(venue.exchange).buy(OPTION, 10, "1.20", blind=True)
    late = control.subscribe()
    control.set_phase("arca-options", None, "halted")
    control.set_phase("amex-options", None, "closed")
    for stream in (early, late):
        assert read(stream, "books", "symbol", "phase") == [
            ([], None, None),
            (None, None, "halted"),
            (None, None, "closed"),
        ]


def test_a_deeper_price_comes_into_view():
    venue = Venue("[limits]\nstream_depth = 1")
    desk, stream = Desk(venue.exchange), venue.control.subscribe()
    best = desk.buy(STOCK, 100, "10.00")
    stream.take()
    desk.buy(STOCK, 200, "9.99")
    assert stream.take() == []
    desk.engine.cancel(best)
    assert read(stream)[0]["bids"] == [{"price": "10.00", "size": 0}, {"price": "9.99", "size": 200}]


def test_a_reset_sends_a_new_snapshot_with_the_next_number():
    venue = Venue()
    stream = venue.control.subscribe()
    venue.user("ANN", cancel_on_disconnect=True).order(1)
    venue.control.reset()
    venue.control.set_phase(*STOCK, "halted")
    assert read(stream, "seq", "type") == list(enumerate(["snapshot", "depth", "quote", "snapshot", "phase"]))


def test_limits_drop_the_slow_and_refuse_the_extra():
    venue = Venue("[limits]\nstream_backlog = 4\nstream_subscribers = 2")
    control, desk = venue.control, Desk(venue.exchange)
    slow, quick, numbers = control.subscribe(), control.subscribe(), []
    with pytest.raises(OperatorError, match="stream_subscribers"):
        control.subscribe()
    for _ in range(5):
        desk.buy(STOCK, 100, "10.00")
        numbers += [seq for (seq,) in read(quick, "seq")]
    assert (slow.dropped, slow.take(), numbers) == (True, [], list(range(11)))
    control.unsubscribe(quick)
    assert venue.exchange.engine.ledger.watchers == []


class Onlooker:
    """What the public may see, from the rules alone: each order's terms, the away quote and the time.

    Of the engine it asks only how much of an order is left, and knows nothing of where the order is kept.
    """

    def __init__(self):
        self.now = 0
        self.away = {Side.BUY: None, Side.SELL: None}
        self.orders = []

    def locks(self, side, price):
        away = self.away[-side]
        return away is not None and side * Decimal(price) >= side * Decimal(away)

    def enter(self, order, price, kind):
        held = 2 if kind == "wait" else 0
        self.orders.append(
            {"order": order, "price": price, "kind": kind, "from": self.now + held, "shown": False}
        )

    def depth(self, side):
        """The least and the most that each price may show. They differ only for a reserve that has traded."""
        least, most = Counter(), Counter()
        for entry in self.orders:
            order, price, kind = entry["order"], entry["price"], entry["kind"]
            if order.side is not side or not order.leaves or self.now < entry["from"]:  # WAI-1
                continue
            # BLD-2, BLD-3, OPT-5. Any other order that locks the away quote is gone, or was there first.
            entry["shown"] |= kind not in ("blind", "routable") or not self.locks(side, price)
            if entry["shown"]:
                size = min(order.leaves, 2) if kind == "reserve" else order.leaves  # GEN-4
                least[price] += 1 if kind == "reserve" and order.filled else size
                most[price] += size
        return least, most


TERMS = {
    "routable": {},
    "blind": {"blind": True},
    "reserve": {"pnp": True, "max_floor": 2},
    "wait": {"wait": True},
}
prices = st.sampled_from(["1.00", "1.05", "1.10", "1.15"])
orders = st.tuples(
    st.just("order"), st.sampled_from(Side), st.integers(3, 9), prices, st.sampled_from([*TERMS])
)
steps = st.one_of(
    orders,
    orders.map(tuple),
    st.tuples(st.just("away"), st.none() | prices, st.none() | prices),
    st.tuples(st.just("cancel"), st.integers(0, 30)),
    st.tuples(st.just("half a second")),
)


@settings(max_examples=120, deadline=None)
@given(st.sampled_from(["arca-options", "amex-options"]), st.lists(steps, min_size=15, max_size=40))
def test_blind_reserve_held_and_flashed_orders_never_show(market, script):
    """BLD-1, BLD-2, BLD-3, GEN-4, WAI-1, OPT-5"""
    venue = Venue(f"[markets.{market}]\nflash_seconds = 1000")
    control, desk, where = venue.control, Desk(venue.exchange), (market, SERIES)
    stream, onlooker = control.subscribe(), Onlooker()
    seen, last = {"bids": {}, "asks": {}}, read(stream)[0]["seq"]
    printed = []
    for step in [("away", "1.00", "1.10"), *script]:
        match step:
            case "order", side, size, price, kind:
                onlooker.enter(desk.enter(where, side, size, price, **TERMS[kind]), price, kind)
            case "away", bid, ask:
                control.set_away(*where, bid=bid, ask=ask)
                onlooker.away = {Side.BUY: bid, Side.SELL: ask}
            case "cancel", index:
                if live := list(desk.participant.orders.values()):
                    desk.engine.cancel(live[index % len(live)])
            case _:
                control.advance(0.5)
                onlooker.now += 1
        for message in read(stream):
            last += 1
            assert message["seq"] == last
            if message["type"] == "trade":
                printed.append((message["price"], message["size"]))
            elif message["type"] == "depth":
                assert message["bids"] or message["asks"]
                for name, levels in seen.items():
                    for level in message[name]:
                        assert levels.pop(level["price"], 0) != level["size"]
                        if level["size"]:
                            levels[level["price"]] = level["size"]
                top = None
            else:
                assert (message["type"], top) == ("quote", None), "a quote follows a change of depth"
                top = [(message["bid"], message["bid_size"]), (message["ask"], message["ask_size"])]
                nothing = (None, 0)
                assert top == [
                    max(seen["bids"].items(), default=nothing),
                    min(seen["asks"].items(), default=nothing),
                ]
        for side, name in ((Side.BUY, "bids"), (Side.SELL, "asks")):
            least, most = onlooker.depth(side)
            assert least <= Counter(seen[name]) <= most
    assert printed == [(trade.price, trade.size) for trade in control.trades()]
    late = read(control.subscribe())[0]["books"] or [{"bids": [], "asks": []}]
    assert {name: {each["price"]: each["size"] for each in late[0][name]} for name in seen} == seen
