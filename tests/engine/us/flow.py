"""Random commands on a U.S. book, and what must hold after each. `python -m tests.engine.us.flow N` soaks."""

import sys
from collections import Counter
from datetime import timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from nyxsim.engine.events import End
from nyxsim.engine.orders import OPPOSITE, PriceType, SelfTrade, Side, Validity
from nyxsim.engine.phases import TRADING, Phase
from nyxsim.engine.timers import duration
from nyxsim.engine.us import AmexOptions, ArcaEquities, ArcaOptions
from tests.engine.harness import Harness

# One draw picks a whole kind of order, so that most orders are valid and the book fills.
SHARED = [
    *[{}, {"blind": True}] * 4,
    {"customer": True},
    {"pnp": True},
    {"max_floor": 100},
    {"min_size": 200},
    {"blind": True, "max_floor": 100},
    {"blind": True, "min_size": 200},
    {"blind": True, "validity": Validity.TILL_DATE},
    {"price_type": PriceType.MARKET},
    {"now": True, "validity": Validity.IOC},
    {"sweep": True, "validity": Validity.IOC},
    *({"validity": validity} for validity in Validity),
]
OPTIONS = [
    {"wait": True},
    {"wait": True, "blind": True},
    {"wait": True, "validity": Validity.TILL_DATE},
    {"wait": True, "validity": Validity.IOC},
    {"all_or_none": True},
    {"all_or_none": True, "pnp": True, "market_maker": "A"},
    {"stop": "1.02"},
    {"stop": "1.03", "price_type": PriceType.MARKET},
    {"pnp": True, "market_maker": "A"},
    {"blind": True, "market_maker": "A"},
]
ALO = [{"alo": True}, {"alo": True, "max_floor": 100}]
EQUITIES = [
    {"hidden": True},
    {"hidden": True, "avoids_midpoint": True},
    {"blind": True, "avoids_midpoint": True},
    {"price_type": PriceType.MIDPOINT},
    {"price_type": PriceType.MIDPOINT, "min_size": 200},
    {"price_type": PriceType.PEG},
    {"price_type": PriceType.PEG, "max_floor": 100},
    {"price_type": PriceType.MARKET_PEG},
    {"sweep": True, "pnp": True},
    {"cross": True},
    *({"self_trade": mode} for mode in SelfTrade),
    {"self_trade": SelfTrade.DECREMENT, "max_floor": 100},
    {"self_trade": SelfTrade.DECREMENT, "blind": True},
    {"self_trade": SelfTrade.CANCEL_OLDER, "hidden": True},
]
KINDS = {
    ArcaOptions: [*SHARED, *OPTIONS, *ALO, *[{"light": True}] * 2, {"light": True, "wait": True}],
    AmexOptions: [*SHARED, *OPTIONS],
    ArcaEquities: [*SHARED, *EQUITIES, *ALO],
}
PRICES = [f"1.0{cents}" for cents in range(7)]
SIZES = [200, 50, 100, 300, 500]
MOST_STEPS = 10_000


class Checked:
    """Sends commands, and checks each trade as it prints and the book after each command."""

    def __init__(self, market_class, flash):
        self.harness = Harness(market_class)
        self.market, self.book = self.harness.market, self.harness.book
        self.market.flash_time = duration(flash)
        self.harness.ledger.watchers.append(self)
        self.harness.on_ack = self.acked
        self.filled = Counter()
        self.displayed_blind = set()
        self.promise = None
        self.steps = 0
        self.shown = {}
        self.last_price = None
        plan = self.market.plan

        def counted(*arguments, **keywords):
            self.steps += 1
            assert self.steps < MOST_STEPS, "settling does not end"
            self.shown = {order: order.shown for order in self.displayed()}
            return plan(*arguments, **keywords)

        self.market.plan = counted

    def act(self, random):
        """One command, chosen by `random`."""
        harness, choice, orders = self.harness, random.choice, self.book.orders()
        self.promise, self.steps, roll = None, 0, random.randrange(100)
        if roll < 50 or (roll < 68 and not orders):
            self.send(harness.enter, choice(list(Side)), choice(PRICES), random)
        elif roll < 65:
            order = choice(orders)
            self.send(harness.replace, order.id, choice([harness.text(order.limit), choice(PRICES)]), random)
        elif roll < 68:
            harness.cancel(choice(orders).id)
        elif roll < 86:
            harness.away(choice([None, *PRICES[:5]]), choice([None, *PRICES[2:]]), choice(SIZES))
        elif roll < 93:
            harness.advance(choice(["0.3", 1]))
        else:
            harness.set_phase(choice(list(Phase)) if roll < 95 else Phase.CONTINUOUS)
        self.check_orders()
        self.check_blind()
        if self.book.phase in TRADING:
            self.check_uncrossed()
        if self.book.phase is Phase.CONTINUOUS:
            self.check_nothing_can_trade()

    def send(self, command, target, price, random):
        terms = dict(random.choice(KINDS[type(self.market)]))
        if terms.get("validity") is Validity.TILL_TIME:
            terms["expire_at"] = self.harness.after(3)
        if terms.get("validity") is Validity.TILL_DATE:
            terms["expire_on"] = self.market.today + timedelta(1)
        price = None if terms.get("price_type") is PriceType.MARKET else price
        command(target, random.choice(SIZES), price, **terms)

    def acked(self, order):
        self.promise = order, self.market.goes_blind(order)

    def changed(self, book):
        pass

    def traded(self, trade):
        taker, maker, price, book = trade.taker, trade.maker, trade.price, self.book
        assert trade.size > 0
        for order in filter(None, (taker, maker)):
            assert order.limit is None or order.side * (order.limit - price) >= 0, "beyond its limit"
            self.filled[order.id] += trade.size
        if maker is None:
            assert not taker.terms.pnp, "PNP-1"
            assert not taker.terms.immediate or taker.terms.now
            return
        last_price, self.last_price = self.last_price, price
        if book.phase not in TRADING or taker.terms.cross:
            return
        assert not taker.terms.alo, "ALO-2"
        assert not maker.terms.all_or_none or not maker.leaves
        assert book.phase is Phase.CONTINUOUS or price == last_price
        if taker.terms.light:
            self.shown[maker] = self.shown.get(maker, 0) - trade.size
            assert self.shown[maker] >= 0, "LIT-2"
        assert taker.terms.sweep or not self.through(taker.side, price), "OPT-3"
        if self.through(maker.side, price):
            assert not self.undisplayed_before(maker), "OPT-3"

    def through(self, side, price):
        quote = self.book.away[OPPOSITE[side]]
        return quote is not None and side * price > side * quote.price

    def undisplayed_before(self, order):
        # With no plan made, the trade came from the displayed ladders alone.
        return self.steps > 0 and order not in self.shown

    def displayed(self):
        return [order for ladder in self.book.ladders.values() for level in ladder for order in level.orders]

    def check_orders(self):
        harness = self.harness
        for order in harness.orders.values():
            assert order.filled * (2 if order.terms.cross else 1) == self.filled[order.id]
            assert order.leaves == (0 if order.end else order.size - order.filled)
            assert (order.end is End.FILLED) == (order.filled == order.size)
        still_open = [order.id for order in harness.orders.values() if not order.end]
        assert sorted(order.id for order in self.book.orders()) == still_open
        for queue in self.book.queues():
            assert queue.shown == sum(order.shown for order in queue.orders)
            assert queue.size == sum(order.leaves for order in queue.orders)
        assert all(0 < order.shown <= order.peak for order in self.displayed())

    def check_blind(self):
        holdings = self.book.holdings
        blind = [order for held in holdings.sides.values() for order in held.blind.orders] if holdings else []
        self.displayed_blind |= {order for order in self.displayed() if order.terms.blind}
        assert not self.displayed_blind.intersection(blind), "BLD-3"
        for order in blind:
            assert self.book.away[OPPOSITE[order.side]].price * order.side <= order.limit * order.side, (
                "BLD-2"
            )
        if self.promise:
            order, promised = self.promise
            if promised:  # What it set off may have filled it or cleared it since.
                assert order in blind or self.harness.events[1:]
            else:
                assert order not in blind

    def check_uncrossed(self):
        assert not any(queue.orders for queue in self.book.unpriced.values())
        bid, offer = (self.book.ladders[side].best_price for side in Side)
        assert bid is None or offer is None or bid < offer

    def check_nothing_can_trade(self):
        """Among the orders that put no condition on a fill, and at prices that OPT-3 allows."""
        book, displayed, prices = self.book, self.displayed(), {side: [] for side in Side}
        held = [*book.asleep.orders, *(book.holdings.waiting.orders if book.holdings else ())]
        for order in book.orders():
            terms, price = order.terms, self.market.working_price(order)
            if terms.stop is not None:
                assert book.last_price is None or order.side * (book.last_price - terms.stop) < 0
            elif terms.price_type is PriceType.MIDPOINT and (price != book.midpoint() or terms.min_size):
                continue
            elif not (order in held or terms.all_or_none or terms.avoids_midpoint):
                prices[order.side].append((price, order in displayed))
        for bid, bid_shows in prices[Side.BUY]:
            for offer, offer_shows in prices[Side.SELL]:
                buyer_can = not bid_shows and not self.through(Side.BUY, offer)
                seller_can = not offer_shows and not self.through(Side.SELL, bid)
                assert bid < offer or not (buyer_can or seller_can)


class Flow(RuleBasedStateMachine):
    market_class = None

    @initialize(flash=st.sampled_from([0, "0.5"]))
    def open(self, flash):
        self.checked = Checked(self.market_class, flash)

    @rule(random=st.randoms(use_true_random=True))
    def act(self, random):
        """Several commands to a step: the meetings that matter need a full book."""
        for _ in range(8):
            self.checked.act(random)


def run(market_class, **options):
    machine = type(market_class.__name__, (Flow,), {"market_class": market_class})
    run_state_machine_as_test(machine, settings=settings(deadline=None, stateful_step_count=15, **options))


if __name__ == "__main__":
    for each in KINDS:
        run(each, max_examples=int(sys.argv[1]), database=None)
