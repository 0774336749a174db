"""Quotes, Requests For Execution and Asks For Quote, over real sockets."""

import asyncio
import re
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nyxsim
from nyxsim.engine.reasons import Reason
from nyxsim.exchange import parse_settings
from nyxsim.protocols.utp_eu import values
from nyxsim.server import Server
from tests.sockets import Socket
from tests.venue import START, TOTAL, pick, types

WARRANT = "FRWARRANT001"
WIDE = """[layouts.utp-eu.S]
Length = 76
BidSize = { offset = 48, size = 8 }
OfferSize = { offset = 56, size = 8 }
OfferPx = { offset = 64, size = 8 }
"""


@asynccontextmanager
async def floor(text="", **options):
    async with Server(parse_settings('clock = "manual"\n' + text), any_port=True) as server:
        issuer, ann = await Socket.open(server, "ISSUER", **options), await Socket.open(server, "ANN")
        try:
            yield server, issuer, ann
        finally:
            issuer.writer.close()
            ann.writer.close()


async def quote(who, id=1, **fields):
    plain = {"Symbol": WARRANT, "PriceScale": "2", "BidPx": 100, "OfferPx": 102}
    sizes = {"BidSize": 500, "OfferSize": 500}
    return await who.send(who.dialect.wire.encode("S", QuoteID=id, **plain | sizes | fields))


def shown(server):
    book = server.control.book("warrants", WARRANT)
    return book.phase, [(level.size, level.price) for level in (*book.bids, *book.asks)]


QUOTED = ("continuous", [(500, "1.00"), (500, "1.02")])


@pytest.mark.parametrize("verbose", [False, True])
async def test_a_fill_carries_the_id_of_the_fresh_quote(verbose):
    """WAR-3, WAR-7, WAR-8, WAR-10"""
    async with floor(verbose=verbose) as (_, issuer, ann):
        (ack,) = await quote(issuer, 7)
        assert (ack.type, *pick(ack, "QuoteID", "Symbol", "TransactTime")) == ("b", 7, WARRANT, START)
        assert types(await ann.order(1, "1", 500, 105, Symbol=WARRANT)) == ["a"]
        assert types(await issuer.send()) == ["M"]
        ack, fill, ask = await quote(issuer, 2**62, OfferPx=103)
        assert types([ack, fill, ask]) == ["b", "x" if verbose else "2", "L"]
        names = ("ClOrdID", "Side", "LastShares", "LastPx", "LiquidityIndicator")
        assert pick(fill, *names) == (2**62, "2", 500, 103, "A")
        assert pick(ask, "Symbol", "Reason") == (WARRANT, "5")
        assert [pick(each, *names) for each in await ann.send()] == [(1, "1", 500, 103, "R")]


@settings(max_examples=25, deadline=None)
@given(buys=st.booleans(), size=st.integers(1, 2**31 - 1), through=st.none() | st.integers(0, 99))
def test_an_rfe_tells_nothing_of_the_order(buys, size, through):
    """WAR-7"""

    async def heard():
        async with floor() as (_, issuer, ann):
            await quote(issuer)
            cents = 0 if through is None else 102 + through if buys else 100 - through
            kind = "2" if cents else "1"
            await ann.order(1, "1" if buys else "2", size, cents, Symbol=WARRANT, OrderType=kind)
            await ann.send()
            # Everything up to the end of the connection, so that nothing can hide behind the RFE.
            issuer.writer.write_eof()
            return await issuer.rest()

    assert asyncio.run(heard()) == b"M2\x00\x18\x00\x00\x00\x02FRWARRANT001\x00\x00\x00\n"


async def test_each_bad_quote_has_its_own_code_and_the_standing_quote_stays():
    """WAR-2"""
    async with floor() as (server, issuer, ann):
        await quote(issuer, 1)
        for who, fields, code in [
            (ann, {}, 29304),
            (issuer, {"Symbol": TOTAL}, 29305),
            (issuer, {"Symbol": "NEW"}, 29305),
            (issuer, {"BidPx": 103}, 29306),
            (issuer, {"BidPx": 102}, 29306),
            (issuer, {"BidSize": 99}, 29307),
            (issuer, {"OfferSize": -500}, 29307),
            (issuer, {"OfferSize": 0}, 29308),
            (issuer, {"OneSided": "B"}, 29309),
            (issuer, {"OneSided": "O", "OfferSize": 0}, 29309),
            (issuer, {"BidPx": 0}, 29103),
            (issuer, {"BidPx": 99, "PriceScale": "3"}, 29104),
            (issuer, {"Symbol": ""}, 29002),
            (issuer, {"PriceScale": ""}, 29007),
            (issuer, {"OneSided": "X"}, 29010),
        ]:
            answers = [pick(each, "ClOrdID", "ErrorCode") for each in await quote(who, 9, **fields)]
            assert (answers, shown(server)) == ([(9, code)], QUOTED), fields
        assert [list(server.exchange.engine.markets[name].books) for name in ("europe", "warrants")] == [
            [TOTAL],
            [WARRANT],
        ]
        await ann.order(1, "2", 10, 100, Symbol=WARRANT)
        server.control.advance("0.6")
        assert (await issuer.send())[-1]["ClOrdID"] == 1


async def test_each_bad_order_has_its_own_code():
    """WAR-1"""
    async with floor() as (server, issuer, ann):
        await quote(issuer)
        for fields, code in [
            ({"OrderType": "P"}, 29300),
            ({"TimeInForce": "3"}, 29301),
            ({"ExecInst": "p"}, 29302),
            ({"OrderType": "K"}, 29303),
            ({"TimeInForce": "6", "ExpireTimeFlag": "D", "ExpireTime": "100316"}, 29107),
        ]:
            (reject,) = await ann.order(1, Symbol=WARRANT, **fields)
            assert (reject["ErrorCode"], shown(server)) == (code, QUOTED)


async def test_an_order_finds_the_warrant_even_if_europe_has_listed_its_symbol():
    async with floor() as (server, _, ann):
        server.exchange.engine.markets["europe"].book(WARRANT)
        await ann.order(1, cents=90, Symbol=WARRANT)
        assert types(await ann.replace(2, 1, cents=95, Symbol="")) == ["E", "5"]
        assert shown(server) == ("reserved", [(100, "0.95")])


async def test_the_reasons_of_an_ask_for_quote():
    """WAR-3, WAR-11, WAR-12"""
    async with floor() as (server, issuer, ann):
        await quote(issuer)
        ack, cancelled = await quote(issuer, 2, BidSize=0, OfferSize=0, PriceScale="")
        assert (ack["QuoteID"], cancelled["Reason"]) == (2, "1")
        server.control.set_phase("warrants", None, "pre-opening")
        status, missing = await issuer.send()
        assert (*pick(status, "ClassID", "ClassStatus"), missing["Reason"]) == ("W1", "COCA", "3")
        await quote(issuer)
        await ann.order(1, "1", 600, 110, Symbol=WARRANT)
        server.control.set_phase("warrants", None, "continuous")
        assert (await issuer.send())[-1]["Reason"] == "6"


async def test_only_the_issuers_disconnection_cancels_its_quote():
    """WAR-13"""
    async with floor() as (server, issuer, ann):
        await quote(issuer)
        for who, left in ((ann, QUOTED), (issuer, ("reserved", []))):
            who.writer.write_eof()
            await who.rest()
            assert shown(server) == left
        again = await Socket.open(server, "ISSUER", last=1)
        assert [(each.type, each["Reason"]) for each in await again.send()] == [("L", "1")]
        again.writer.close()


async def test_stopping_the_exchange_cancels_nothing():
    async with floor(cancel_on_disconnect=True) as (server, issuer, _):
        await quote(issuer)
        await issuer.order(1)
        await server.stop()
        assert shown(server) == QUOTED
        assert [level.size for level in server.control.book("europe", TOTAL).bids] == [100]


@pytest.mark.parametrize(
    ("more", "leaves"),
    [("", 2**31 - 1), ("[layouts.utp-eu.x]\nLength = 132\nLeavesQty = { offset = 120, size = 8 }", 2**62)],
)
async def test_widened_sizes_are_capped_in_a_report(more, leaves):
    most = 2**31 - 1
    async with floor(WIDE + more, verbose=True) as (server, issuer, ann):
        await quote(issuer, OfferSize=2**62 + 2 * most)
        for id in (1, 2):
            await ann.order(id, "1", most, 102, Symbol=WARRANT)
        server.control.advance("0.6")
        *_, fill = await issuer.send()
        assert pick(fill, "OrderQty", "LastShares", "CumQty", "LeavesQty") == (most, most, most, leaves)


async def test_a_widened_price_must_fit_a_fill():
    async with floor(WIDE) as (server, issuer, _):
        assert types(await quote(issuer, BidPx=10**9, OfferPx=3 * 10**9, PriceScale="9")) == ["b"]
        (reject,) = await quote(issuer, OfferPx=2**40 + 1)
        assert (reject["ErrorCode"], shown(server)[1]) == (29012, [(500, "1.00"), (500, "3.00")])


def test_every_reason_that_this_dialect_can_meet_has_a_code():
    root = Path(nyxsim.__file__).parent
    folders = ("engine", "engine/europe", "engine/warrants", "protocols/utp_eu")
    source = "".join(path.read_text() for folder in folders for path in (root / folder).glob("*.py"))
    met = {Reason[name] for name in re.findall(r"\bReason\.([A-Z_]+)\b", source)}
    assert met - values.REASON_CODES.keys() == set()
    assert Reason.TOO_LATE_FOR_OPEN in met
