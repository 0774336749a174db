"""Theoretical prices, a warrant's state and the ready-made issuer."""

import json

import pytest

from nyxsim.exchange import SettingsError, parse_settings
from tests.control.test_api import running
from tests.exchange.desk import Desk
from tests.venue import TOTAL, Venue

SYMBOL = "FRWARRANT001"
WARRANT = ("warrants", SYMBOL)
LISTED = f'[markets.warrants.instruments.{SYMBOL}]\nissuer = "ISSUER"\n'


@pytest.mark.parametrize(
    ("answers", "delay", "trades_at", "answered"),
    [("promptly", 1, 0, 1), ("late", 0.25, 0.25, 1), ("late", 1, 0.6, 0), ("never", 1, 0.6, 0)],
)
def test_when_the_ready_made_issuer_lets_an_order_trade(answers, delay, trades_at, answered):
    """WAR-7, WAR-8"""
    venue = Venue(LISTED + f'ready_issuer = {{ answers = "{answers}", delay_seconds = {delay} }}')
    order = Desk(venue.exchange).buy(WARRANT, 10, "1.05")
    if trades_at:
        venue.control.advance(str(round(trades_at - 0.001, 3)))
        assert order.filled == 0
        venue.control.advance("0.001")
    assert [(trade.price, trade.size) for trade in venue.control.trades()] == [("1.01", 10)]
    venue.control.advance(5)
    assert venue.control.warrant(SYMBOL).indicators.requests_answered == answered


def test_it_quotes_again_after_being_traded_out_and_after_the_close():
    """WAR-3, WAR-11"""
    venue = Venue(LISTED + "ready_issuer = { size = 100 }")
    order = Desk(venue.exchange).buy(WARRANT, 250, "1.01")
    assert (order.filled, venue.control.warrant(SYMBOL).phase) == (100, "reserved")
    venue.control.advance(2)
    assert (order.filled, venue.control.warrant(SYMBOL).phase) == (250, "continuous")
    venue.control.set_phase("warrants", None, "closed")
    assert not venue.control.warrant(SYMBOL).issuer_present
    venue.control.set_phase("warrants", None, "pre-opening")
    assert venue.control.warrant(SYMBOL).issuer_present


def test_an_issuer_that_could_not_quote_is_a_settings_mistake():
    with pytest.raises(SettingsError, match="ready_issuer: its quote would be refused: Quote size"):
        parse_settings(LISTED + "ready_issuer = { size = 99 }")


async def test_state_and_indicators_over_http():
    """WAR-11, WAR-14"""
    async with running() as http:
        path = f"/api/warrants/{SYMBOL}"
        assert (await http.get(path)).json()["phase"] == "reserved"
        assert (await http.delete(f"{path}/issuer")).status_code == 409
        assert (await http.put(f"{path}/issuer", json={"price": "0.01"})).status_code == 422
        assert (await http.get("/api/warrants/NONE")).status_code == 404
        http.server.control.advance(10)
        state = (await http.put(f"{path}/issuer", json={"price": "2.00", "spread": "0.10"})).json()
        assert (state["phase"], state["low"], state["high"]) == ("continuous", "1.95", "2.05")
        Desk(http.server.exchange).buy(WARRANT, 10, "1.96")
        http.server.control.advance(30)
        (state,) = (await http.get("/api/warrants")).json()
        assert (state["bid_place"], state["offer_place"]) == (2, 1)
        assert (state["indicators"]["share_present"], state["indicators"]["mean_spread"]) == (0.75, "0.10")
        state = (await http.delete(f"{path}/issuer")).json()
        assert (state["phase"], state["issuer"]) == ("reserved", "ISSUER")


async def test_theoretical_price_during_a_call():
    """AUC-1"""
    async with running() as http:
        path, desk = f"/api/markets/europe/books/{TOTAL}", Desk(http.server.exchange)
        await http.put(f"{path}/phase", json={"phase": "pre-opening"})
        desk.buy(("europe", TOTAL), 90, "10.10")
        assert (await http.get(f"{path}/auction")).json() == {"price": None, "size": 0}
        desk.sell(("europe", TOTAL), 100, "10.08")
        assert (await http.get(f"{path}/auction")).json() == {"price": "10.08", "size": 90}


def test_the_stream_tells_of_a_warrant_but_not_of_a_waiting_order():
    """WAR-7, WAR-11"""
    venue = Venue()
    stream, desk = venue.control.subscribe(), Desk(venue.exchange)

    def states():
        return [message for message in map(json.loads, stream.take()) if message["type"] == "warrant"]

    assert json.loads(stream.take()[0])["warrants"][0]["issuer_present"] is False
    venue.control.start_issuer(SYMBOL, answers="never")
    assert [(state["phase"], state["low"], state["high"]) for state in states()] == [
        ("continuous", "0.99", "1.01")
    ]
    desk.buy(WARRANT, 10, "1.01")
    assert stream.take() == []
    venue.control.set_phase("warrants", None, "pre-opening")
    assert states()[-1]["theoretical"] == {"price": "1.01", "size": 10}


def test_the_listed_issuer_cannot_disturb_the_ready_made_one():
    venue = Venue(LISTED + "ready_issuer = {}")
    venue.user("ISSUER").drop()
    assert venue.control.warrant(SYMBOL).phase == "continuous"
