import json
import re
from datetime import date, datetime, timedelta

import pytest

from nyxsim.engine.orders import PriceType, Validity
from nyxsim.engine.timers import from_datetime
from nyxsim.exchange import Exchange, Settings, SettingsError, parse_settings
from nyxsim.exchange.settings_file import built_in_text
from tests.control.test_api import running
from tests.exchange.desk import Desk
from tests.venue import TOTAL, Venue, pick, types

SHARE = ("europe", TOTAL)
PARIS = """
[schedules.europe]
zone = "Europe/Paris"
pre-opening = "07:15"
continuous = 09:00:00
closing-call = "17:30"
trading-at-last = "17:35"
closed = "17:40"
"""
NEW_YORK = """
[schedules.arca-equities]
zone = "America/New_York"
pre-opening = "04:00"
continuous = "09:30"
closing-call = "15:59:30"
closed = "16:00"
"""
FROZEN, ADDS = "Too near the auction to cancel or change", "Too near the auction to add to imbalance"


def venue_at(start, text=PARIS, dialect="utp-eu"):
    return Venue(f"clock_start = {start}\nsessions.heartbeat_seconds = 0\n{text}", dialect)


def go(venue, moment):
    venue.exchange.advance(from_datetime(datetime.fromisoformat(moment)))


def phase(venue):
    return venue.control.book(*SHARE).phase


def phases_told(subscription):
    told = [message for message in map(json.loads, subscription.take()) if message["type"] == "phase"]
    return [(message["time"][5:16], message["phase"]) for message in told]


def dated(day):
    return {"TimeInForce": "6", "ExpireTimeFlag": "D", "ExpireTime": day}


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("17T07:14:59", "closed"),
        ("17T07:15:00", "pre-opening"),
        ("17T09:00:00", "continuous"),
        ("17T17:34:59", "closing-call"),
        ("17T17:35:00", "trading-at-last"),
        ("17T17:40:00", "closed"),
        ("20T12:00:00", "closed"),
    ],
)
def test_a_market_starts_and_is_reset_in_the_phase_of_the_time(start, expected):
    """EUR-7"""
    venue = venue_at(f"2010-03-{start}+01:00")
    assert phase(venue) == expected
    venue.control.advance(5 * 3600)
    venue.control.reset()
    assert phase(venue) == expected
    go(venue, "2010-03-22T08:00+01:00")
    assert phase(venue) == "pre-opening"


def test_the_real_clock_starts_from_the_time_that_it_is_given():
    night = from_datetime(datetime.fromisoformat("2024-06-03T03:00+02:00"))
    exchange = Exchange(parse_settings(PARIS), night)
    assert exchange.engine.markets["europe"].phase == "closed"


def test_a_long_move_plays_each_trading_day_through_a_change_of_the_clocks():
    venue = venue_at("2010-03-26T17:36:00+01:00", PARIS + "holidays = [2010-03-29]")
    stream = venue.control.subscribe()
    go(venue, "2010-03-31T06:00Z")
    assert phases_told(stream) == [
        ("03-26T16:40", "closed"),
        ("03-30T05:15", "pre-opening"),
        ("03-30T07:00", "continuous"),
        ("03-30T15:30", "closing-call"),
        ("03-30T15:35", "trading-at-last"),
        ("03-30T15:40", "closed"),
        ("03-31T05:15", "pre-opening"),
    ]


@pytest.mark.parametrize(
    ("day", "times"), [("03-28", ["01:00", "01:00", "01:10"]), ("10-31", ["00:15", "00:45", "02:10"])]
)
def test_times_that_are_skipped_or_come_twice(day, times):
    """Paris changes its clocks at 01:00 UTC: from 02:00 to 03:00 in March, and back in October."""
    hours = 'pre-opening = "02:15"\ncontinuous = "02:45"\nclosed = "03:10"\nweekdays = ["sun"]'
    venue = venue_at(f"2010-{day}T00:00:00Z", f'[schedules.europe]\nzone = "Europe/Paris"\n{hours}')
    stream = venue.control.subscribe()
    venue.control.advance(86_400)
    expected = zip(times, ["pre-opening", "continuous", "closed"], strict=True)
    assert phases_told(stream) == [(f"{day}T{time}", name) for time, name in expected]


@pytest.mark.parametrize("symbol", [TOTAL, None])
def test_a_halt_lasts_until_the_close(symbol):
    venue = venue_at("2010-03-17T08:00:00+01:00")
    desk = Desk(venue.exchange)
    desk.buy(SHARE, 10, "10.00"), desk.sell(SHARE, 10, "10.00")
    stream = venue.control.subscribe()
    venue.control.set_phase("europe", symbol, "halted")
    go(venue, "2010-03-17T17:39+01:00")
    assert (phase(venue), phases_told(stream)[-1][1]) == ("halted", "halted")
    assert venue.control.book("europe", "NEW").phase == ("trading-at-last" if symbol else "halted")
    go(venue, "2010-03-18T09:00+01:00")
    assert (phase(venue), venue.control.trades(), venue.control.orders()) == ("continuous", [], [])


def test_the_roll():
    """GEN-6, GEN-7"""
    venue = venue_at("2010-03-17T12:00:00+01:00")
    ann, american = venue.user("ANN", cancel_on_disconnect=True), venue.user("SAM", "arcadirect")
    first = ann.order(1, SeqNum=1, **dated("100318"))[0]["OrderID"]
    ann.order(2, SeqNum=2, **dated("100318"))
    ann.order(3, SeqNum=3)
    go(venue, "2010-03-17T23:59:59+01:00")
    assert not ann.connection.closed
    go(venue, "2010-03-18T09:00+01:00")
    assert (ann.connection.closed, american.connection.closed) == (True, False)
    assert venue.exchange.sessions["utp-eu", "ANN"].day == 1
    assert types(venue.connect().log_on("ANN", 3)) == ["l"]

    again = venue.connect()
    assert [pick(message, "LastSeqNum") for message in again.log_on("ANN", 0)] == [(0,)]
    assert pick(again.order(1)[0], "SeqNum", "Text") == (1, "ClOrdID already used today")
    answers = again.order(3, side="2")
    assert types(answers) == ["a", "2", "2"]
    assert answers[2]["OrderID"] == first
    # Yesterday's connection is read only now, and still gets yesterday's messages.
    assert [kind for kind in types(ann.read()) if kind != "h"] == ["4"]


def test_a_connection_that_closed_before_the_roll_still_sends_what_it_owes():
    venue = Venue()
    ann = venue.user("ANN")
    ann.order(1)
    ann.connection.receive(ann.requests.order(2) + ann.dialect.test_request + ann.requests.order(3))
    venue.control.disconnect("utp-eu", "ANN")
    venue.control.roll_day()
    venue.user("ANN").order(7)
    owed = ann.read()
    assert (types(owed), owed[0]["ClOrdID"], owed[2]["ClOrdID"]) == (["a", "0", "a"], 2, 3)


def test_a_date_is_the_markets_own():
    """GEN-7: 08:00 in Auckland is the day before in UTC."""
    venue = venue_at("2010-03-18T08:00:00+13:00", PARIS.replace("Europe/Paris", "Pacific/Auckland"))
    ann = venue.user("ANN")
    assert types(ann.order(1, **dated("100317")) + ann.order(2, **dated("100318"))) == ["8", "a"]


def test_without_a_schedule_only_ids_start_again():
    """GEN-6"""
    venue = venue_at("2010-03-17T23:59:59Z", "")
    ann = venue.user("ANN")
    ann.order(1), ann.order(2), ann.cancel(3, 2)
    assert types(ann.order(2)) == ["8"]
    venue.control.advance(1)
    answers = ann.order(1) + ann.order(2) + ann.order(3)
    assert (types(answers), answers[0]["SeqNum"]) == (["8", "a", "a"], 6)


def test_a_far_move_stops_at_two_midnights_and_frees_what_ended_between():
    venue = venue_at("2010-03-17T12:00:00Z", "")
    venue.user("ANN")
    desk, timers, set_for = Desk(venue.exchange), venue.exchange.timers, []
    desk.participant = venue.exchange.sessions["utp-eu", "ANN"].gateway.participant
    desk.participant.reports = Desk(venue.exchange).participant.reports
    later = from_datetime(datetime.fromisoformat("2010-03-20T12:00Z"))
    assert desk.buy(SHARE, 10, "10.00", validity=Validity.TILL_TIME, expire_at=later)
    at = timers.at
    timers.at = lambda time, action: (set_for.append(time), at(time, action))
    go(venue, "2190-01-01T12:00Z")
    assert (len(set_for), desk.participant.ids) == (2, {})


def test_cross_ids_and_warrant_indicators_start_again():
    venue = venue_at("2010-03-17T12:00:00Z", "")
    venue.user("ANN", "arcadirect")
    markets = venue.exchange.engine.markets
    markets["arca-options"].crosses["ANN", 1] = None
    warrant = markets["warrants"].books["FRWARRANT001"]
    venue.control.advance(60)
    markets["warrants"].conclude(warrant)
    assert warrant.indicators.open_time == 60 * 10**9
    venue.control.roll_day()
    assert (markets["arca-options"].crosses, warrant.indicators.open_time) == ({}, 0)


async def test_a_roll_by_hand_returns_each_market_to_its_phase():
    text = 'clock_start = 2010-03-17T07:00:00Z\nmarkets.arca-options.phase = "halted"\n' + PARIS
    async with running(text) as http:
        desk, tomorrow = Desk(http.server.exchange), date(2010, 3, 17) + timedelta(1)
        desk.buy(SHARE, 10, None, price_type=PriceType.MARKET)
        kept = desk.buy(SHARE, 10, "9.90", validity=Validity.TILL_DATE, expire_on=tomorrow)
        await http.put("/api/markets/arca-equities/phase", json={"phase": "halted"})
        assert (await http.post("/api/day/roll")).status_code == 200
        phases = {market["name"]: market["phase"] for market in (await http.get("/api/markets")).json()}
        assert pick(phases, "europe", "arca-equities", "arca-options") == (
            "pre-opening",
            "continuous",
            "halted",
        )
        assert [order["id"] for order in (await http.get("/api/orders")).json()] == [kept.id]


@pytest.mark.parametrize(("minute", "validity"), [("09:28", "2"), ("15:58", "7")])
def test_the_last_minute_before_an_arca_equities_auction(minute, validity):
    venue = venue_at(f"2010-03-17T{minute}:59-04:00", NEW_YORK, "arcadirect")
    ann, auction = venue.user("ANN"), {"TimeInForce": validity}
    ann.order(1, size=500, **auction), ann.order(2, **auction), ann.order(3, "2", 200, **auction)
    assert types(ann.cancel(0, 2))[-1] == "4.1"
    venue.control.advance(1)
    refused = (
        ann.cancel(0, 1) + ann.replace(4, 1) + ann.order(4, **auction) + ann.order(4, "2", 400, **auction)
    )
    assert [message["Text"] for message in refused] == [FROZEN, FROZEN, ADDS, ADDS]
    assert types(ann.order(4, "2", 300, **auction)) == ["a.1"]
    assert ann.order(5, "2", **auction)[0]["Text"] == ADDS
    assert types(ann.order(5, cents=900) + ann.cancel(0, 5))[-1] == "4.1"
    venue.control.advance(60)
    assert [trade.size for trade in venue.control.trades()] == [200, 300]


def test_the_hours_that_init_writes_work_once_uncommented():
    blocks = re.compile(r"^# \[schedules\..*\n(?:#.*\n)*", re.M)
    text = blocks.sub(lambda block: re.sub(r"(?m)^# ?", "", block[0]), built_in_text())
    settings = parse_settings(text)
    assert Settings.model_validate_json(settings.model_dump_json()).schedules == settings.schedules
    exchange = Exchange(settings)
    names = ("europe", "warrants", "arca-equities", "arca-options", "amex-options")
    for moment, expected in [
        ("17T16:32", ["closing-call", "closed", *["continuous"] * 3]),
        ("17T19:59", ["closed", "closed", *["closing-call"] * 3]),
        ("18T06:15", ["pre-opening", "pre-opening", *["closed"] * 3]),
        ("18T13:29", ["continuous", "continuous", *["pre-opening"] * 3]),
    ]:
        exchange.advance(from_datetime(datetime.fromisoformat(f"2010-03-{moment}Z")))
        assert [exchange.engine.markets[name].phase for name in names] == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (".europe", ".europa", "schedules.europa: unknown market; did you mean europe?"),
        (".europe", ".warrants", "schedules.warrants.trading-at-last: warrants has no such phase"),
        ("Paris", "Pariss", "zone: unknown time zone 'Europe/Pariss'; did you mean Europe/Paris?"),
        ("Europe/Paris", "Europe", "europe.zone: unknown time zone"),
        ("Europe/Paris", "", "europe.zone: unknown time zone"),
        ('closed = "17:40"', "", 'europe.closed: is missing; add a line such as closed = "17:30"'),
        ("closed =", "close =", "europe.close: unknown key; did you mean closed?"),
        ("17:40", "17:35", "europe.closed: must be after trading-at-last, 17:35:00"),
        ("17:40", "24:00", 'europe.closed: must be a local time such as "09:00"'),
        ("07:15", "07:15Z", "europe.pre-opening: must be a local time"),
        ('"07:15"', "715", "europe.pre-opening: must be a local time"),
        ('closing-call = "17:30"', "", "europe.trading-at-last: follows the closing auction"),
        ("zone", "weekdays = []\nzone", "europe.weekdays: must be one or more of mon, tue"),
        ("zone", 'weekdays = ["Monday"]\nzone', "europe.weekdays: must be one or more of mon, tue"),
        ("zone", 'holidays = ["25/12"]\nzone', "europe.holidays.0: must be a date such as"),
        ("[sch", 'markets.europe.phase = "halted"\n[sch', "markets.europe.phase: schedules.europe sets"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_what_is_right(old, new, expected):
    with pytest.raises(SettingsError, match=rf"^venue\.toml: .*{re.escape(expected)}"):
        parse_settings(PARIS.replace(old, new), "venue.toml")
