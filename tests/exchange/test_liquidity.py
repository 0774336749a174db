"""Background liquidity."""

import pytest

from nyxsim.engine.liquidity import LAST_STEPS
from nyxsim.exchange import Exchange, Operator, OperatorError, Settings, parse_settings
from nyxsim.exchange.liquidity import everywhere
from nyxsim.exchange.state.store import StateStore
from nyxsim.textfile import InputError
from tests.exchange.desk import OPTION, STOCK, Desk

EUROPE = ("europe", "FR0000120271")


def venue(text="", seed=0):
    exchange = Exchange(parse_settings(f'clock = "manual"\nseed = {seed}\n{text}'))
    return exchange, Operator(exchange)


def levels(side):
    return [(level.price, level.size) for level in side]


def test_it_is_off_by_default():
    _, control = venue()
    control.advance(100)
    assert control.liquidity() == control.orders() == []


def test_it_quotes_on_the_grid_and_sets_the_away_quote():
    """OPT-1"""
    _, control = venue()
    control.start_liquidity(*OPTION, price="3.00", levels=2, size=10)
    book, away = control.book(*OPTION), control.away(*OPTION)
    assert levels(book.bids) == [("2.95", 10), ("2.90", 20)]
    assert levels(book.asks) == [("3.10", 10), ("3.20", 20)]
    assert (away.bid, away.ask) == ("2.90", "3.20")
    control.stop_liquidity(*OPTION)
    control.advance(10)
    assert control.orders() == []


def test_the_seed_decides_everything_and_a_reset_starts_again():
    def trades(control):
        control.advance(40)
        return control.trades()

    first, second, third = (venue("[liquidity.arca-equities]\nXYZ = {}", seed)[1] for seed in (1, 1, 2))
    expected = trades(first)
    first.reset()
    assert expected == trades(first) == trades(second) != trades(third)


def test_every_built_in_instrument_trades_and_outlives_the_day():
    exchange = Exchange(everywhere(Settings(clock="manual")))
    control = Operator(exchange)
    control.roll_day()
    control.advance(10**9)
    assert {(t.market, t.symbol) for t in control.trades()} == {
        (e.market, e.symbol) for e in control.liquidity()
    }
    assert all(house.steps <= LAST_STEPS + 2 for house, _ in exchange.houses.running.values())
    assert len(control.orders()) <= 7 * len(control.liquidity())
    assert control.refusals() == []


def test_it_trades_with_a_resting_order():
    exchange, control = venue()
    control.start_liquidity(*STOCK, trade_chance=1)
    order = Desk(exchange).buy(STOCK, 1, "10.00")
    control.advance(30)
    assert order.filled == 1


def test_it_keeps_to_the_collar_and_the_phase():
    """EUR-6"""
    exchange, control = venue()
    Desk(exchange).sell(EUROPE, 10, "5.00")
    control.start_liquidity(*EUROPE, price="20.00", trade_chance=1)
    control.advance(30)
    assert (control.book(*EUROPE).phase, control.trades()) == ("continuous", [])
    control.start_liquidity(*STOCK)
    control.set_phase(*STOCK, "halted")
    control.advance(1)
    assert control.orders(*STOCK) == []


def test_a_restart_carries_on(tmp_path):
    settings = everywhere(Settings(clock="manual"))
    store = StateStore(tmp_path, settings)
    control = Operator(store.exchange)
    control.stop_liquidity(*STOCK)
    control.start_liquidity("europe", "OTHER", price="55.00", levels=1)
    control.advance(20)
    before = control.liquidity()
    store.commit()
    store.close()
    store = StateStore(tmp_path, settings)
    control = Operator(store.exchange)
    store.close()
    assert control.liquidity() == before
    assert len(control.orders("europe", "OTHER")) == 2
    assert control.orders(*STOCK) == []


def test_bad_input_is_named():
    _, control = venue()
    with pytest.raises(OperatorError, match="levels"):
        control.start_liquidity(*STOCK, levels=0)
    with pytest.raises(OperatorError, match="has no background liquidity"):
        control.stop_liquidity(*STOCK)
    with pytest.raises(InputError, match="Not a valid option series"):
        venue("[liquidity.arca-options]\nXYZ = {}")
