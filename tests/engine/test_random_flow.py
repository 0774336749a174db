"""Seeded random flow gives the same trades in the engine as in two other books."""

import os
from decimal import Decimal
from importlib.util import find_spec
from random import Random

import pytest

from nyxsim.engine.book import Instrument
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.prices import parse_price
from tests.engine.harness import CENTS, Harness, Refused, Traded
from tests.engine.reference import Entry, ReferenceBook


def new_market():
    return Harness(EuropeanMarket, Instrument("TEST", CENTS, parse_price("10.00")))


def trades(events):
    if any(isinstance(event, Refused) for event in events):
        return None
    return [(e.maker, e.taker, e.size, Decimal(e.price)) for e in events if isinstance(e, Traded)]


def random_order(random, side):
    size = random.randint(1, 40)
    european = [PriceType.LIMIT, PriceType.MARKET, PriceType.MARKET_TO_LIMIT, PriceType.PEG]
    price_type = random.choices(european, weights=[14, 1, 1, 3])[0]
    priced = price_type is PriceType.LIMIT or (price_type is PriceType.PEG and random.random() < 0.5)
    price = Decimal(1000 - side * random.randint(-2, 4)).scaleb(-2) if priced else None
    terms = {
        "price_type": price_type,
        "validity": random.choices([Validity.DAY, Validity.IOC, Validity.FOK], weights=[12, 1, 1])[0],
        "min_size": random.randint(1, size) if random.random() < 0.08 else 0,
        "max_floor": random.randint(1, 12) if random.random() < 0.3 else 0,
        "passive": random.random() < 0.15,
    }
    return size, price, terms


def compare_with_reference(seed, steps):
    """Returns the number of trades, so that a flow which tests nothing is noticed."""
    random, market, reference = Random(seed), new_market(), ReferenceBook(Decimal("10.00"))
    for step in range(steps):
        action = random.choices(["enter", "replace", "cancel"], weights=[6, 3, 1])[0]
        if action == "enter" or not reference.orders:
            side = random.choice(list(Side))
            size, price, terms = random_order(random, side)
            events = market.enter(side, size, price, **terms)
            expected = reference.enter(Entry(side, size, price, **terms))
        elif action == "replace":
            old = random.choice(reference.orders)
            size, price, terms = random_order(random, old.side)
            if random.random() < 0.5:  # Otherwise few replaces would keep their priority.
                price, terms["price_type"] = old.limit, PriceType(old.price_type)
            events = market.replace(old.id, size, price, **terms)
            expected = reference.replace(old.id, Entry(old.side, size, price, **terms))
        else:
            old = random.choice(reference.orders)
            events, expected = market.cancel(old.id), reference.cancel(old.id)
        assert trades(events) == expected, f"step {step}"
        for side in Side:
            queue = [(o.id, o.shown, o.price and str(o.price)) for o in reference.side(side)]
            assert market.resting(side) == queue, f"step {step}"
    return market.ledger.trade_count


@pytest.mark.parametrize("seed", range(12))
def test_the_reference_book_agrees(seed):
    """GEN-1 to GEN-5, PAS-1 to PAS-4, PAS-6, EUR-1 to EUR-3, EUR-5"""
    assert compare_with_reference(seed, steps=400) > 40


@pytest.mark.skipif(
    not find_spec("liquibook") and "CI" not in os.environ, reason="liquibook is not installed"
)
@pytest.mark.parametrize("seed", range(3))
def test_liquibook_agrees(seed):
    """GEN-1"""
    import liquibook

    theirs, numbers, orders = [], {}, {}

    class Listener(liquibook.OrderListener):
        def on_fill(self, incoming, resting, size, cents):
            theirs.append(
                (numbers[resting.order_id_], numbers[incoming.order_id_], size, Decimal(cents) / 100)
            )

        def on_accept(self, order): ...

        def on_cancel(self, order): ...

        def on_cancel_reject(self, order, reason): ...

    listener, book = Listener(), liquibook.DepthOrderBook()
    book.set_order_listener(listener)
    random, market, ours = Random(seed), new_market(), []
    for _ in range(600):
        if orders and random.random() < 0.3:
            number = random.choice(list(orders)[-30:])
            market.cancel(number)
            book.cancel(orders[number])
        else:
            side, size, cents = random.choice(list(Side)), random.randint(1, 100), random.randint(995, 1005)
            entered = market.enter(side, size, Decimal(cents) / 100)
            ours += trades(entered)
            order = orders[entered.id] = liquibook.SimpleOrder(side is Side.BUY, cents, size)
            numbers[order.order_id_] = entered.id
            book.add(order)
    assert len(ours) > 100
    assert ours == theirs
