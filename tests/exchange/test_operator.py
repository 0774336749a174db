import json
from decimal import Decimal

import pytest

from nyxsim.engine.orders import PriceType
from nyxsim.exchange import OperatorError
from nyxsim.exchange.views import AwayView, BookView, LevelView, PartyView, SessionView
from tests.exchange.desk import OPTION, STOCK, Desk
from tests.venue import TOTAL, Venue, types


def test_hidden_size_joins_the_levels_at_its_working_price():
    """BLD-4, GEN-4"""
    venue = Venue()
    desk, control = Desk(venue.exchange), venue.control
    control.set_away(*OPTION, ask="1.10")
    desk.buy(OPTION, 30, "1.00", max_floor=10)
    blind = desk.buy(OPTION, 5, "1.20", blind=True)
    assert control.book(*OPTION) == BookView("continuous", [LevelView("1.00", 10)], [])
    assert control.book(*OPTION, hidden=True).bids == [LevelView("1.10", 5), LevelView("1.00", 30)]
    seen = control.order(blind.id)
    assert (seen.limit, seen.working_price, seen.leaves, seen.displayed) == ("1.20", "1.10", 5, 0)
    assert seen.instructions == {"pnp": True, "blind": True}


def test_market_orders_are_a_first_level_with_no_price():
    venue = Venue()
    desk, share = Desk(venue.exchange), ("europe", TOTAL)
    venue.control.set_phase(*share, "pre-opening")
    desk.sell(share, 5, "10.00")
    desk.sell(share, 7, None, price_type=PriceType.MARKET)
    for hidden in (False, True):
        assert venue.control.book(*share, hidden).asks == [LevelView(None, 7), LevelView("10.00", 5)]


def test_a_routed_fill_shrinks_the_away_quote_and_has_one_party():
    """OPT-4"""
    venue = Venue()
    venue.control.set_away(*STOCK, bid="429496.7295", ask=Decimal("10.0001"), ask_size=300)
    order = Desk(venue.exchange).buy(STOCK, 100, "10.01")
    assert venue.control.away(*STOCK) == AwayView("429496.7295", 100, "10.0001", 200)
    (trade,) = venue.control.trades()
    assert (trade.price, trade.buyer, trade.seller) == ("10.0001", PartyView("DESK", order.id), None)


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("set_away", ("arca-equities", "NEW", "1.00001"), "at most 4 decimals"),
        ("set_away", ("arca-equities", "NEW", "429496.7296"), "at most 429496.7295"),
        ("set_away", ("arca-equities", "NEW", "1", 1, "0"), "ask must be above zero"),
        ("set_away", ("arca-equities", "NEW", "1", 0), "bid_size must be a whole number from 1"),
        ("set_away", ("arca-equities", "NEW", "1", True), "bid_size must be a whole number from 1"),
        ("set_away", ("arca-equities", "NEW", "1_0"), "must be a decimal number"),
        ("set_away", ("arca-equities", "NEW", "NaN"), "must be a decimal number"),
        ("set_away", ("arca-equities", "É", "1"), "ASCII"),
        ("set_away", ("arca-options", "XYZ", "1"), "'XYZ' on arca-options"),
        ("set_away", ("europe", "NEW", "1"), "europe has no away quote"),
        ("away", ("europe", "NEW"), "europe has no away quote"),
        ("set_phase", ("europe", "NEW", "lunch"), "phase must be one of"),
        ("bust", (1,), "no trade 1"),
        ("disconnect", ("utp-eu", "ANN"), "has not logged on"),
        ("perform", ("_book", {}), "no operation"),
        ("perform", ("advance", {"minutes": 1}), "advance: "),
    ],
)
def test_a_refusal_lists_nothing_and_is_not_told_to_listeners(name, arguments, cause):
    control, log = Venue().control, []
    control.listeners.append(lambda *action: log.append(action))
    before = control.markets()
    with pytest.raises(OperatorError, match=cause):
        getattr(control, name)(*arguments)
    assert (control.markets(), log) == (before, [])


def test_every_change_can_be_logged_as_json_and_performed_again():
    first, second, log = Venue().control, Venue().control, []
    first.listeners.append(lambda *action: log.append(json.dumps(action)))
    first.reset()
    first.book("europe", "NEW")
    first.book("europe", "NEW")
    first.set_away(*OPTION, bid=Decimal("1.05"))
    first.set_phase("europe", None, "halted")
    first.advance(Decimal("0.6"))
    actions = [json.loads(line) for line in log]
    assert [name for name, _ in actions] == ["reset", "list_symbol", "set_away", "set_phase", "advance"]
    for action in actions:
        second.perform(*action)
    assert second.markets() == first.markets()
    assert second.away(*OPTION) == AwayView("1.05", 100, None, 0)
    assert second.clock().time == "2010-03-17T15:00:00.600000Z"


def test_correct_and_bust_tell_both_sides_and_reopen_nothing():
    """GEN-8"""
    venue = Venue()
    control, ann, bob = venue.control, venue.user("ANN"), venue.user("BOB")
    ann.order(1, size=300)
    bob.order(1, side="2")
    ann.read()
    for wrong in ({}, {"price": "9.00", "size": 0}, {"price": "99.000000001"}):
        with pytest.raises(OperatorError):
            control.correct(1, **wrong)
    corrected = control.correct(1, size=60)
    assert (corrected.price, corrected.size, corrected.state) == ("10.00", 60, "corrected")
    assert control.bust(1).state == "busted"
    with pytest.raises(OperatorError, match="already busted"):
        control.correct(1, size=1)
    assert types(ann.read()) == types(bob.read()) == ["C", "C"]
    assert control.book("europe", TOTAL).bids == [LevelView("10.00", 200)]


def test_orders_are_filtered_and_paged():
    venue = Venue()
    control, ann, bob = venue.control, venue.user("ANN"), venue.user("BOB")
    ann.order(11)
    bob.order(12)
    ann.order(13, Symbol="NEW")
    bob.cancel(14, 12)

    def ids(**options):
        return [order.client_id for order in control.orders(**options)]

    assert ids() == ids(user="ANN", finished=True) == [11, 13]
    assert ids(finished=True, after=1, limit=1) == [12]
    assert ids(market="europe", symbol="NEW") == [13]
    assert ids(market="arca-equities") == []
    assert control.order(2).state == "cancelled"
    assert [book.symbol for book in control.books("europe", after=TOTAL)] == ["NEW"]


def test_disconnect_honours_cancel_on_disconnect():
    venue = Venue()
    ann = venue.user("ANN", cancel_on_disconnect=True)
    ann.send(ann.requests.order(1))
    session = venue.control.disconnect("utp-eu", "ANN")
    assert ann.connection.closed
    assert session == SessionView("utp-eu", "ANN", False, session.last_received, last_sent=2, open_orders=0)
    with pytest.raises(OperatorError, match="not connected"):
        venue.control.disconnect("utp-eu", "ANN")


def test_after_a_reset_the_same_input_gives_the_same_answers():
    venue = Venue()

    def day():
        ann = venue.user("ANN")
        answers = ann.order(1, Symbol="NEW") + ann.order(2, side="2", Symbol="NEW")
        venue.control.advance(3)
        return ann, answers

    (ann, answers), waiting = day(), venue.connect()
    venue.control.set_phase("europe", None, "closed")
    venue.control.reset()
    assert ann.connection.closed
    assert waiting.connection.closed
    assert venue.control.sessions() == venue.control.trades() == []
    assert day()[1] == answers
