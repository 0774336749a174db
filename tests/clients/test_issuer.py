from decimal import Decimal

import pytest

from nyxsim.clients import (
    AsyncIssuerClient,
    BadRequest,
    Client,
    Disconnected,
    IssuerClient,
    Prompt,
    Rejected,
    Side,
    TimedOut,
)
from tests.clients.venue import threaded_venue

WARRANT = "FRWARRANT001"


def issuer_of(floor, dialect="utp-eu", user="ISSUER", **options):
    return AsyncIssuerClient(user, *floor.server.address(dialect), dialect=dialect, **options)


def traded(quote):
    return [(fill.side, fill.size, str(fill.price)) for fill in quote.fills]


@pytest.mark.parametrize("verbose", [False, True])
async def test_fills_go_to_the_quote_in_this_run_and_the_next(floor, verbose):
    """WAR-3, WAR-7, WAR-8"""
    ann = await (await floor.open()).user("ANN")
    async with issuer_of(floor, verbose=verbose) as issuer:
        stale = await issuer.quote(WARRANT, 100, "1.00", "1.02")
        await ann.buy(WARRANT, 200, "1.05")
        assert await issuer.next_prompt() == Prompt(WARRANT)
        fresh = await issuer.quote(WARRANT, 100, "1.01", "1.03", offer_size=200)
        assert (traded(stale), traded(fresh)) == ([], [(Side.SELL, 200, "1.03")])
        assert (await issuer.next_prompt()).reason == "fully-traded"
    async with issuer_of(floor, verbose=verbose) as later:
        assert [traded(quote) for quote in later.quotes] == [[], [(Side.SELL, 200, "1.03")]]
        assert later.orders == []
        with pytest.raises(TimedOut):
            await later.next_prompt(0.01)
        assert (await later.quote(WARRANT, 100, offer="1.04")).id == 3
        floor.server.control.bust(fresh.fills[0].exec_id)
        await later.sync()
        assert later.quotes[1].fills == []


async def test_an_order_that_shares_a_quotes_id_keeps_its_own_fills(floor):
    ann = await (await floor.open()).user("ANN")
    async with issuer_of(floor) as issuer:
        order = await issuer.buy("SHARE", 10, "5.00")
        await issuer.send("S", QuoteID=order.client_id, Symbol=WARRANT)
        await ann.sell("SHARE", 10, "5.00")
        await issuer.sync()
        assert (order.filled, issuer.quotes[0].fills) == (10, [])


async def test_refusals_and_bad_requests(floor):
    """WAR-2"""
    async with issuer_of(await floor.open()) as issuer:
        with pytest.raises(Rejected, match="29306"):
            await issuer.quote(WARRANT, 100, "1.02", "1.00")
        small = await issuer.quote(WARRANT, 99, bid="1.00", block=False)
        assert [(each.code, each.order.client_id) for each in await issuer.sync()] == [(29307, small.id)]
        for size, more, text in [
            (100, {}, "a bid, an offer or both"),
            (0, {"bid": "1.00"}, "cannot be 0"),
            (100, {"bid": "1.00", "offer_size": 5}, "needs an offer"),
            (100, {"bid": 1.0}, "not the float"),
            (2**31, {"bid": "1.00"}, "BidSize"),
            (100, {"bid": "0.000000001", "offer": "100"}, "one scale"),
        ]:
            with pytest.raises(BadRequest, match=text):
                await issuer.quote(WARRANT, size, **more)
        assert issuer.quotes == issuer.orders == []
    async with issuer_of(floor, "arcadirect", "ISS") as other:
        with pytest.raises(BadRequest, match="no issuer quotes"):
            await other.cancel_quote(WARRANT)


async def test_a_listener_quotes_again_after_a_drop(floor):
    """WAR-13"""
    async with issuer_of(await floor.open(), auto_reconnect=3) as issuer:
        await issuer.quote(WARRANT, 100, "1.00", "1.02")
        floor.drop("ISSUER")

        async def answer(prompt):
            assert prompt.reason == "cancelled"
            await issuer.quote(prompt.symbol, 100, "1.01", "1.03")
            assert floor.server.control.book("warrants", WARRANT).phase == "continuous"
            await issuer.close()

        with pytest.raises(Disconnected):
            await issuer.listen(answer, 5)
        assert issuer.quotes[-1].bid == Decimal("1.01")


def test_a_blocking_listener_may_quote():
    """WAR-6, WAR-8"""
    with threaded_venue() as venue, IssuerClient("ISSUER", *venue.address) as issuer:
        issuer.quote(WARRANT, 100, offer="1.02")
        with Client("ANN", *venue.address) as ann:
            ann.buy(WARRANT, 10, "1.05")
        issuer.sync()
        issuer.listen(lambda prompt: issuer.quote(prompt.symbol, 100, offer="1.04"), 0.2)
        assert traded(issuer.quotes[-1]) == [(Side.SELL, 10, "1.04")]
        issuer.cancel_quote(WARRANT)
        assert issuer.next_prompt().reason == "cancelled"
