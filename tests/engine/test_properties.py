"""What holds after any commands, through phase changes, collar reservations and moves of the clock."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from nyxsim.engine.book import Instrument
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import parse_price
from tests.engine.harness import CENTS, Harness, Refused, Traded

# One draw picks a whole kind of order, so that most orders are valid and the book fills.
KINDS = [
    *[{}] * 4,
    {"max_floor": 3},
    {"passive": True},
    {"passive": True, "max_floor": 2},
    {"price_type": PriceType.MARKET},
    {"price_type": PriceType.MARKET_TO_LIMIT},
    {"price_type": PriceType.PEG},
    {"cross": True},
    {"min_size": 5},
    {"price_type": PriceType.MARKET, "validity": Validity.ON_CLOSE},
    *({"validity": validity} for validity in Validity),
]
PRICES = ["10.00", "9.99", "10.01", "9.97", "10.03", "9.90", "10.10", "10.005"]
ORDERS = st.tuples(st.integers(0, 20), st.sampled_from(PRICES), st.sampled_from(KINDS))
PICKS = st.integers(0, 30)


class EuropeanFlow(RuleBasedStateMachine):
    @initialize(reference=st.sampled_from(["10.00", None]), collar=st.sampled_from([Decimal("0.5"), None]))
    def open(self, reference, collar):
        instrument = Instrument("TEST", CENTS, reference and parse_price(reference), collar)
        self.market = Harness(EuropeanMarket, instrument)
        self.traded = Counter()

    @rule(orders=st.lists(st.tuples(st.sampled_from(Side), ORDERS), min_size=1, max_size=4))
    def enter(self, orders):
        for side, order in orders:
            self.send(self.market.enter, side, *order)
            self.never_crossed_while_trading()

    @precondition(lambda self: self.market.book.orders())
    @rule(pick=PICKS, order=ORDERS)
    def replace(self, pick, order):
        self.send(self.market.replace, self.pick(pick), *order)

    @precondition(lambda self: self.market.book.orders())
    @rule(pick=PICKS)
    def cancel(self, pick):
        self.count(self.market.cancel(self.pick(pick)))

    @rule(phase=st.sampled_from(Phase))
    def set_phase(self, phase):
        self.count(self.market.set_phase(phase))

    @precondition(lambda self: self.market.book.phase is not Phase.CONTINUOUS)
    @rule()
    def resume(self):
        self.set_phase(Phase.CONTINUOUS)

    @rule(seconds=st.sampled_from([1, 5, 86_400]))
    def advance(self, seconds):
        self.count(self.market.advance(seconds))

    def pick(self, pick):
        orders = self.market.book.orders()
        return orders[pick % len(orders)].id

    def send(self, command, target, size, price, kind):
        """GEN-3 and GEN-6: a refusal changes nothing. PAS-1: a Passive order never takes."""
        market, terms = self.market, dict(kind)
        if terms.get("price_type") in (PriceType.MARKET, PriceType.MARKET_TO_LIMIT):
            price = None
        if terms.get("validity") is Validity.TILL_TIME:
            terms["expire_at"] = market.after(3)
        if terms.get("validity") is Validity.TILL_DATE:
            terms["expire_on"] = market.market.today + timedelta(1)
        before = market.snapshot()
        events = command(target, size, price, **terms)
        if isinstance(events[-1], Refused):
            assert (len(events), market.snapshot()) == (1, before)
        if terms.get("passive"):
            assert not any(isinstance(event, Traded) for event in events)
        self.count(events)

    def count(self, events):
        for event in events:
            if isinstance(event, Traded):
                assert event.size > 0
                for number in {event.maker, event.taker}:
                    self.traded[number] += event.size
                    order = self.market.orders[number]
                    assert order.limit is None or order.side * (order.limit - parse_price(event.price)) >= 0

    @invariant()
    def shares_are_conserved(self):
        market = self.market
        for order in market.orders.values():
            assert order.filled == self.traded[order.id] <= order.size
            assert order.leaves == (0 if order.end else order.size - order.filled)
            assert (order.end is End.FILLED) == (order.filled == order.size)
        bought, sold = (
            sum(o.filled for o in market.orders.values() if o.side is side and not o.terms.cross)
            for side in Side
        )
        assert bought == sold
        still_open = [order.id for order in market.orders.values() if not order.end]
        assert sorted(order.id for order in market.book.orders()) == still_open
        assert list(market.user("trader").orders) == still_open

    @invariant()
    def level_totals_are_the_sums_of_their_orders(self):
        for queue in self.market.book.queues():
            assert queue.shown == sum(order.shown for order in queue.orders)
            assert queue.hidden == sum(order.leaves - order.shown for order in queue.orders)
            for order in queue.orders:
                assert 0 < order.shown <= order.peak
                assert order.terms.max_floor or order.shown == order.leaves

    @invariant()
    def never_crossed_while_trading(self):
        bids, asks = self.market.bids(), self.market.asks()
        if bids and asks and self.market.book.phase in (Phase.CONTINUOUS, Phase.TRADING_AT_LAST):
            (*_, bid), (*_, ask) = bids[0], asks[0]
            assert None not in (bid, ask)
            assert Decimal(bid) < Decimal(ask)

    @invariant()
    def each_removing_fill_has_an_adding_one(self):
        kinds = Counter(fill.liquidity for fill in self.market.fills)
        assert kinds[Liquidity.ADDED] == kinds[Liquidity.REMOVED]


TestEuropeanFlow = EuropeanFlow.TestCase
TestEuropeanFlow.settings = settings(max_examples=25, stateful_step_count=40, deadline=None, derandomize=True)
