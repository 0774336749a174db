"""Random commands on one warrant, checked against what its issuer could work out from its own messages.

For a long run: python -m tests.engine.warrants.flow EXAMPLES
"""

import sys
from collections import Counter
from datetime import timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import CENT, format_price, parse_price
from nyxsim.engine.timers import duration
from nyxsim.engine.warrants import WarrantsMarket
from tests.engine.harness import Refused, Traded
from tests.engine.warrants.desk import BID, OFFER, Asked, Desk, Quoted, Requested

PRICES = st.integers(94, 116)
"""In cents. Wide enough to fall on both sides of a virtual offer."""
KINDS = st.sampled_from(["limit"] * 4 + ["dated", "market", "on-opening"])
ORDERS = st.tuples(st.integers(1, 25), PRICES, KINDS)
PICKS = st.integers(0, 30)
SEEN = Counter()


def text(cents):
    return format_price(cents * CENT)


class WarrantFlow(RuleBasedStateMachine):
    @initialize(period=st.sampled_from(["0.6", "0.6", "0"]))
    def open(self, period):
        self.period = duration(period)
        self.market = Desk(refresh_time=self.period)
        self.sizes = {}
        self.low = self.high = self.deadline = None
        self.phase = Phase.RESERVED
        self.traded = Counter()
        self.quote(100, 5, 30, None)

    @rule(orders=st.lists(st.tuples(st.sampled_from(Side), ORDERS), min_size=1, max_size=3))
    def enter(self, orders):
        for side, order in orders:
            self.send(self.market.enter, side, *order)

    @precondition(lambda self: self.open_orders())
    @rule(pick=PICKS, order=ORDERS)
    def replace(self, pick, order):
        self.send(self.market.replace, self.pick(pick), *order)

    @precondition(lambda self: self.open_orders())
    @rule(pick=PICKS)
    def cancel(self, pick):
        self.check(self.market.cancel(self.pick(pick)))

    @rule(
        bid=PRICES,
        spread=st.integers(0, 8),
        size=st.sampled_from([30, 10, 200, 9]),
        only=st.sampled_from([None, None, *Side]),
    )
    def quote(self, bid, spread, size, only):
        prices = {BID: bid, OFFER: bid + spread}
        if only:
            del prices[OFFER if only is Side.BUY else BID]
        sent = (name in prices and text(prices[name]) for name in (BID, OFFER))
        events = self.market.quote(*sent, size, only=only)
        if Quoted() in events:
            self.sizes, self.deadline = dict.fromkeys(prices, size), None
            self.low, self.high = prices.get(BID, 1), prices.get(OFFER, bid - -bid // 10)
        # It may have reopened the book, and been traded out at once.
        self.check(events, may_trade=Quoted() in events, auction=self.phase is Phase.RESERVED)

    @rule(politely=st.booleans())
    def withdraw(self, politely):
        events = self.market.quote() if politely else self.market.disconnect()
        self.sizes, self.deadline = {}, None
        self.check(events)

    @rule(phase=st.sampled_from(WarrantsMarket.phases))
    def set_phase(self, phase):
        moves = phase is not self.phase
        events = self.market.set_phase(phase)
        if moves:
            self.deadline, self.phase = None, phase
        self.check(events, may_trade=moves, auction=True)
        if phase is Phase.CLOSED:
            self.sizes = {}

    @precondition(lambda self: self.phase not in (Phase.CONTINUOUS, Phase.RESERVED))
    @rule()
    def resume(self):
        self.set_phase(Phase.CONTINUOUS)

    @rule(seconds=st.sampled_from(["0.6", "0.3", "0.299999999", "86400"]))
    def advance(self, seconds):
        events = self.market.advance(seconds)
        due = self.deadline is not None and self.deadline <= self.market.ledger.timers.now
        if due:
            assert not events or self.market.ledger.trades[-1].time == self.deadline
            self.deadline = None
        self.check(events, may_trade=due)

    def open_orders(self):
        return list(self.market.user("trader").orders)

    def pick(self, pick):
        orders = self.open_orders()
        return orders[pick % len(orders)]

    def send(self, command, target, size, cents, kind):
        terms = {
            "dated": {"validity": Validity.TILL_DATE, "expire_on": self.market.market.today + timedelta(1)},
            "on-opening": {"price_type": PriceType.MARKET_TO_LIMIT},
        }.get(kind, {})
        price = text(cents) if kind in ("limit", "dated") else None
        self.check(command(target, size, price, **terms), may_trade=not self.period)

    @property
    def present(self):
        return bool(self.sizes) and all(self.sizes.values())

    def check(self, events, may_trade=False, auction=False):
        present_before = self.present
        trades = [event for event in events if isinstance(event, Traded)]
        # An auction is one event at one price, though a side of the quote may run out part-way through it.
        at_once = auction and len({trade.price for trade in trades}) == 1
        for trade in trades:
            assert may_trade, "WAR-7: neither an answer nor the end of the period"
            assert present_before if at_once else self.present, "WAR-2: the issuer is absent"
            self.count(trade)
        if Requested() in events:
            assert (self.deadline, self.phase) == (None, Phase.CONTINUOUS), "WAR-10: one request at a time"
            self.deadline = self.market.ledger.timers.now + self.period
        phase = self.market.book.phase
        if phase is Phase.RESERVED and (self.phase is not Phase.RESERVED or trades):
            assert sum(isinstance(event, Asked) for event in events) == 1, "WAR-3"
        assert self.present or phase is not Phase.CONTINUOUS, "WAR-3"
        assert len(events) == 1 or not any(isinstance(event, Refused) for event in events)
        self.phase = phase
        SEEN.update(type(event).__name__ for event in events)
        SEEN["commands"] += 1

    def count(self, trade):
        price = parse_price(trade.price)
        assert price % CENT == 0
        assert self.low <= price // CENT <= self.high, "WAR-4"
        for name in (trade.maker, trade.taker):
            if name in (BID, OFFER):
                assert price // CENT == (self.low if name == BID else self.high)
                self.sizes[name] -= trade.size
                assert self.sizes[name] >= 0
            else:
                order = self.market.orders[name]
                assert order.limit is None or order.side * (order.limit - price) >= 0
                self.traded[name] += trade.size

    @invariant()
    def all_that_can_trade_has_unless_a_request_is_open(self):
        """WAR-8"""
        if self.phase is Phase.CONTINUOUS and self.deadline is None:
            orders = self.market.book.orders()
            for price in range(self.low * CENT, self.high * CENT + 1, CENT):
                assert len({order.side for order in orders if order.accepts(price)}) < 2

    @invariant()
    def no_order_is_lost(self):
        market = self.market
        assert sorted(o.id for o in market.book.orders() if o.owner.name == "trader") == self.open_orders()
        assert all(order.filled == self.traded[order.id] for order in market.orders.values())
        assert self.deadline is not None or not market.book.waiting.orders
        for queue in market.book.queues():
            assert queue.size == sum(order.leaves for order in queue.orders)
            assert [order.turn for order in queue.orders] == sorted(order.turn for order in queue.orders)


if __name__ == "__main__":
    effort = settings(max_examples=int(sys.argv[1]), stateful_step_count=80, deadline=None, database=None)
    run_state_machine_as_test(WarrantFlow, settings=effort)
    print(dict(SEEN))
