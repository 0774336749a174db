"""Random commands on overlapping strategies, checked after each.

For a soak of N runs: python -m tests.engine.complex.flow N
"""

import sys
from collections import Counter
from random import Random

from nyxsim.engine.complex import ComplexOrder, LegOrder
from nyxsim.engine.orders import OPPOSITE, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import CENT, format_price
from nyxsim.engine.us import AmexOptions, ArcaOptions
from tests.engine.complex.desk import BUY, BUY_WRITE, SELL, SPREAD, STOCK, A, B, C, D, Desk, legs, reverse

MIDDLES = {A: 200, B: 300, C: 100, D: 30, STOCK: 5_000}
STRATEGIES = [
    SPREAD,
    BUY_WRITE,
    legs((1, B), (-2, A), (1, C)),
    legs((2, C), (-3, D)),
    legs((1, A), (-1, B), (2, C), (3, D), (-37, STOCK)),
]
SINGLES = [*[{}] * 6, {"max_floor": 2}, {"customer": True}, {"blind": True}, {"all_or_none": True}]
COMPLEX = [*[{}, {"plus": True}] * 3, {"wait": True}, {"plus": True, "wait": True}]
COMPLEX += [{"validity": Validity.IOC}, {"plus": True, "validity": Validity.IOC}]


class Flow(Desk):
    """Works out each quote and bound from the legs as the client listed them, in costs."""

    def __init__(self, market_class, seed):
        super().__init__(market_class)
        self.random, self.seen, self.strategies, self.printed = Random(seed), Counter(), [], {}
        self.ledger.watchers.append(self)

    def run(self, steps):
        for _ in range(steps):
            self.step()
            self.check()
        return self.seen

    def step(self):
        random = self.random
        roll, symbol, side = random.random(), random.choice(list(MIDDLES)), random.choice([BUY, SELL])
        if roll < 0.35:
            price = self.near(symbol, -side * random.randint(-1, 4))
            terms = {} if symbol == STOCK else random.choice(SINGLES)
            if symbol != STOCK and roll < 0.02:
                terms = {"stop": MIDDLES[symbol] * CENT}
            self.single(symbol, side, random.randint(1, 9), price, **terms)
        elif roll < 0.75:
            strategy = random.choice(STRATEGIES)
            strategy = random.sample(strategy if side is BUY else reverse(strategy), len(strategy))
            fair = sum(leg.weight * MIDDLES[leg.symbol] for leg in strategy) // 100
            cost = None if roll < 0.37 else (fair + random.randint(-30, 40)) * CENT
            order = self.enter(strategy, random.randint(1, 6), cost, **random.choice(COMPLEX))
            if isinstance(order, ComplexOrder):
                self.strategies.append(order)
        elif roll < 0.87:
            if orders := list(self.owner.orders.values()):
                self.engine.cancel(random.choice(orders))
        elif roll < 0.93:
            bid = random.randint(-2, 1)
            self.away(symbol, self.near(symbol, bid), self.near(symbol, bid + random.randint(1, 3)))
        elif roll < 0.96:
            self.advance(0.6)
        elif roll < 0.965:
            self.phase(symbol, random.choice([Phase.HALTED, Phase.HALTED, Phase.CLOSED]))
        else:
            for market in (self.options, self.stocks):
                market.set_phase(Phase.CONTINUOUS)

    def near(self, symbol, ticks):
        return format_price((MIDDLES[symbol] + ticks * (10 if symbol == B else 5)) * CENT)

    def best(self, book, side):
        return book.national_best(side) if book.market is self.stocks else book.ladders[side].best_price

    def bound(self, order, way=1):
        """The most that a PNP Plus order may pay; with `way` -1, the least."""
        cost, steps = 0, []
        for leg in order.legs:
            price = self.best(leg.book, Side(-way * leg.side))
            if price is None:
                return None
            is_stock = leg.book.market is self.stocks
            cost += leg.side * (leg.size // order.size) * price // (100 if is_stock else 1)
            steps += [] if is_stock else [(5 if price < 300 * CENT else 10) * CENT]
        return way * ((way * cost - min(steps)) // CENT * CENT)

    def changed(self, book):
        self.seen["changes"] += 1

    def traded(self, trade):
        leg = trade.taker
        if not isinstance(leg, LegOrder):
            return
        order = leg.parent
        assert all(each.book.phase is Phase.CONTINUOUS for each in order.legs)
        if not isinstance(trade.maker, LegOrder):
            assert not order.terms.plus, "PLS-2"
            assert all(each.book.market is self.options for each in order.legs), "CPX-3"
            self.seen["legged"] += 1
            return
        bid, offer = (self.best(leg.book, side) for side in Side)
        assert trade.price % CENT == 0, "CPX-4"
        assert (bid or CENT) <= trade.price <= (offer or trade.price), "CPX-4"
        prices = self.printed.setdefault(order, [])
        weight = leg.side * (leg.size // order.size) * (1 if leg.book.market is self.stocks else 100)
        prices.append(weight * trade.price)
        if len(prices) == len(order.legs):
            cost, other = sum(self.printed.pop(order)) // 100, trade.maker.parent
            assert cost % CENT == 0, "CPX-4"
            assert order.limit is None or cost <= order.side * order.limit
            assert -cost <= other.side * other.limit
            is_plus = order.terms.plus or other.terms.plus
            low, high = (self.bound(order, -1), self.bound(order)) if is_plus else (None, None)
            assert low is None or low <= cost, "PLS-4"
            assert high is None or cost <= high, "PLS-4"
            self.seen["plus" if is_plus else "plain"] += 1

    def check(self):
        assert not self.printed, "a trade left out a leg"
        for order in self.strategies:
            paid = 0
            for leg in order.legs:
                assert leg.filled == order.filled * (leg.size // order.size), "CPX-3"
                paid += leg.side * leg.cost * (1 if leg.book.market is self.stocks else 100)
            assert paid == 100 * order.side * order.cost, "CPX-4"
            assert order.limit is None or paid <= 100 * order.side * order.limit * order.filled
            assert (order.id in self.owner.orders) == (order.end is None) == (order.queue is not None)
        self.strategies = [order for order in self.strategies if order.end is None]
        resting = [order for order in self.strategies if order.queue is not order.book.waiting]
        for order in resting:
            limit, bound = order.side * order.limit, self.bound(order) if order.terms.plus else None
            assert order.side * order.price == (limit if bound is None else min(limit, bound)), "PLS-3"
            self.seen["held back"] += order.price != order.limit
            if all(leg.book.phase is Phase.CONTINUOUS for leg in order.legs):
                self.check_at_rest(order, resting)

    def check_at_rest(self, order, resting):
        """CPX-5: nothing that could trade is left."""
        levels = [(leg, leg.book.ladders[OPPOSITE[leg.side]].best) for leg in order.legs]
        if not order.terms.plus and all(
            leg.book.market is self.options and level and level.size >= leg.size // order.size
            for leg, level in levels
        ):
            cost = sum(leg.side * (leg.size // order.size) * level.price for leg, level in levels)
            assert cost > order.side * order.limit
        for newer in resting:
            facing = newer.book is order.book and newer.side is not order.side
            if not (facing and newer.turn > order.turn and order.accepts(newer.price)):
                continue
            cost, low, high = order.side * order.price, None, None
            if order.terms.plus or newer.terms.plus:
                low, high = self.bound(order, -1), self.bound(order)
            cost = cost if low is None else max(cost, low)
            cost = cost if high is None else min(cost, high)
            if (low is None or low <= cost) and order.side * newer.limit <= cost <= order.side * order.limit:
                assert order.book.leg_prices(order.side * cost) is None


if __name__ == "__main__":
    runs = (Flow((ArcaOptions, AmexOptions)[seed % 2], seed).run(500) for seed in range(int(sys.argv[1])))
    print(dict(sum(runs, Counter())))
