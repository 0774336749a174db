"""Complex books and fees, in the API and the stream."""

import csv
import json

import pytest

from tests.control.test_api import running
from tests.exchange.desk import Desk
from tests.venue import Venue

MARKET = "arca-options"
A, B = "XYZ300118C00050000", "XYZ300118C00055000"
SPREAD, REVERSED = f"B1-{B}_S1-{A}", f"B1-{A}_S1-{B}"


def quote_legs(desk):
    for symbol, bid, ask in ((A, "2.00", "2.20"), (B, "3.10", "3.40")):
        desk.buy((MARKET, symbol), 10, bid)
        desk.sell((MARKET, symbol), 10, ask)


async def test_a_book_from_either_side():
    """CPX-2, PLS-2"""
    async with running() as http:
        desk = Desk(http.server.exchange)
        quote_legs(desk)
        order = desk.complex(MARKET, SPREAD, 5, "1.50", plus=True)
        book = (await http.get(f"/api/markets/{MARKET}/strategies/{SPREAD}")).json()
        assert (book["derived_bid"], book["derived_ask"]) == ("0.90", "1.40")
        assert (book["bids"], book["asks"]) == ([{"price": "1.35", "size": 5}], [])
        (normal,) = (await http.get(f"/api/markets/{MARKET}/strategies")).json()
        assert (normal["strategy"], normal["derived_bid"]) == (REVERSED, "-1.40")
        assert normal["asks"] == [{"price": "-1.35", "size": 5}]
        listed = (await http.get(f"/api/orders?market={MARKET}&symbol={REVERSED}")).json()
        assert [(each["id"], each["working_price"]) for each in listed] == [(order.id, "-1.35")]


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        (f"{MARKET}/strategies/{A}", "named by its legs"),
        (f"{MARKET}/strategies/B1-{A}", "at least two legs"),
        (f"{MARKET}/strategies/B1-{A}_S4-{B}", "within 1:3"),
        (f"europe/strategies/{SPREAD}", "no complex book"),
    ],
)
async def test_a_bad_strategy_lists_nothing(path, cause):
    async with running() as http:
        answer = await http.get(f"/api/markets/{path}")
        assert answer.status_code == 422
        assert cause in answer.json()["detail"]
        assert http.server.control.books(MARKET) == []


async def test_fees_as_json_and_as_csv():
    """CPX-6"""
    async with running() as http:
        desk = Desk(http.server.exchange)
        desk.complex(MARKET, SPREAD, 7, "1.00", firm="ACME")
        desk.complex(MARKET, REVERSED, 3, "-1.00", firm="=1;+2")
        desk.complex(MARKET, REVERSED, 4, "-1.00", firm="ACME")
        fees = (await http.get("/api/fees")).json()
        assert {each["firm"]: each["amount"] for each in fees} == {"ACME": "1.40", "=1;+2": "0.60"}
        assert list(csv.reader((await http.get("/api/fees.csv")).text.splitlines()))[1:] == [
            [MARKET, "'=1;'+2", "6", "0", "0.60"],
            [MARKET, "ACME", "6", "16", "1.40"],
        ]


def test_the_stream_follows_a_strategy_only_while_it_shows():
    """PLS-3, WAI-1"""
    venue = Venue()
    desk = Desk(venue.exchange)
    quote_legs(desk)
    stream = venue.control.subscribe()

    def news(kind):
        return [message for message in map(json.loads, stream.take()) if message["type"] == kind]

    assert news("snapshot")[0]["strategies"] == []
    desk.complex(MARKET, SPREAD, 5, "1.50", plus=True, wait=True)
    assert stream.take() == []
    venue.control.advance(1)
    assert [each["asks"] for each in news("strategy")] == [[{"price": "-1.35", "size": 5}]]
    desk.buy((MARKET, A), 10, "2.10")
    assert [(each["derived_bid"], each["asks"][0]["price"]) for each in news("strategy")] == [
        ("-1.30", "-1.25")
    ]
    assert len(json.loads(venue.control.subscribe().take()[0])["strategies"]) == 1
    desk.complex(MARKET, REVERSED, 5, "-1.00", plus=True)
    assert [(each["symbol"], each["size"]) for each in news("trade")] == [(A, 5), (B, 5)]
    desk.buy((MARKET, A), 10, "2.15")
    assert news("strategy") == []
