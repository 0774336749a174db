from decimal import Decimal

import pytest

from nyxsim.clients import BadRequest, Rejected

CALL = "XYZ300118C00050000"


@pytest.fixture(params=[False, True], ids=["short", "verbose"])
async def arca(request, floor):
    return await floor.open(
        "[sessions]\nstrict_numbering = true", dialect="arcadirect", verbose=request.param
    )


def fills(order):
    return [(fill.size, str(fill.price), fill.liquidity) for fill in order.fills]


@pytest.mark.parametrize("market", ["arca-options", "amex-options"])
async def test_a_blind_order_says_so_and_trades_at_the_away_offer(arca, market):
    """BLD-1, BLD-4, BLD-6"""
    alice, bob = await arca.user("ALICE"), await arca.user("BOB")
    arca.server.control.set_away(market, CALL, ask="1.10", ask_size=10)
    clear = await alice.buy(CALL, 10, "1.00", blind=True, market=market)
    bid = await alice.buy(CALL, 10, "1.20", blind=True, market=market)
    assert (clear.blind, bid.blind) == (False, True)
    await alice.replace(bid, 8)
    await bob.sell(CALL, 4, "1.00", market=market)
    await alice.cancel(bid)
    assert (bid.client_id, bid.size, bid.status, fills(bid)) == (2, 8, "cancelled", [(4, "1.10", "added")])


@pytest.mark.parametrize(("pnp", "client_id"), [(False, 2), (True, 1)])
async def test_a_replace_that_trades_in_full_is_followed_with_no_replaced_message(arca, pnp, client_id):
    """GEN-2"""
    alice, bob = await arca.user("ALICE"), await arca.user("BOB")
    await bob.sell("XYZ", 500, "10.05")
    for size in (100, 300):
        bid = await alice.buy("XYZ", 200, "10.00", pnp=pnp)
        first_id = bid.client_id
        await alice.replace(bid, size, "10.05")
        assert (bid.status, bid.size, bid.filled, bid.price) == ("filled", size, size, Decimal("10.05"))
        assert bid.client_id == first_id + client_id - 1


async def test_each_refusal_reaches_its_request(arca):
    """ALO-2, GEN-3"""
    alice = await arca.user("ALICE")
    await alice.sell("XYZ", 100, "10.05")
    with pytest.raises(Rejected) as refusal:
        await alice.buy("XYZ", 100, "10.05", alo=True)
    assert (refusal.value.code, refusal.value.order.status) == (0, "rejected")
    bid = await alice.buy("XYZ", 100, "10.00", alo=True)
    with pytest.raises(Rejected):
        await alice.replace(bid, price="10.05")
    await alice.replace(bid, price="10.05", block=False)
    await alice.replace(bid, price="10.01", block=False)
    assert len(await alice.sync()) == 1
    assert (bid.status, bid.price) == ("open", Decimal("10.01"))
    await alice.cancel(bid)
    with pytest.raises(Rejected):
        await alice.cancel(bid)


async def test_every_everyday_order_enters_is_replaced_and_goes_in_a_bulk_cancel(arca):
    alice, bob = await arca.user("ALICE"), await arca.user("BOB")
    others = [await bob.buy("XYZ", 100, "10.00", firm="ALICE"), await bob.sell("XYZ", 100, "10.10")]
    orders = [
        await alice.buy("XYZ", 500, "9.00", max_floor=100),
        await alice.buy("XYZ", 500, "9.00", hidden=True),
        await alice.buy("XYZ", 500, "9.00", sweep=True),
        await alice.buy("XYZ", 500, "9.00", price_type="midpoint"),
        await alice.buy("XYZ", 500, price_type="peg", peg_offset="-0.01"),
        await alice.buy("XYZ", 500, price_type="market-peg", peg_offset="-0.05"),
        await alice.buy("XYZ", 500, "9.00", validity="on-close"),
        await alice.sell("XYZ", 500, "11.00", short=True, self_trade="cancel-newer"),
        await alice.buy(CALL, 500, "1.00", all_or_none=True, customer=True),
        await alice.buy(CALL, 500, "1.00", wait=True),
        await alice.buy(CALL, 500, "1.00", light=True, market_maker="MM1"),
        await alice.buy(CALL, 500, stop="2.00"),
        await alice.buy(CALL, 500, "2.10", stop="2.00"),
    ]
    for order in orders:
        await alice.replace(order, 400)
    assert {(order.status, order.leaves) for order in orders} == {("open", 400)}
    assert await alice.cancel_all() == orders
    assert await alice.cancel_all("ALICE") == []
    await bob.sync()
    assert [order.status for order in others] == ["cancelled", "open"]


async def test_an_elected_stop_can_still_be_replaced(arca):
    alice, bob = await arca.user("ALICE"), await arca.user("BOB")
    stop = await alice.buy(CALL, 10, "1.50", stop="1.10")
    await bob.sell(CALL, 4, "1.10")
    await alice.buy(CALL, 1, "1.10")
    await alice.replace(stop, 8)
    assert (stop.filled, stop.leaves) == (3, 5)


async def test_a_routed_fill_and_a_cross(arca):
    """OPT-4"""
    alice = await arca.user("ALICE")
    cross = await alice.buy("XYZ", 500, "10.00", cross=True)
    assert (cross.status, cross.filled, [fill.side for fill in cross.fills]) == ("filled", 500, [1, -1])
    arca.server.control.set_away("arca-equities", "XYZ", ask="10.10", ask_size=100)
    now = await alice.buy("XYZ", 300, "10.10", now=True)
    assert (now.status, fills(now)) == ("cancelled", [(100, "10.10", "routed")])


@pytest.mark.parametrize(
    ("mode", "older", "newer"),
    [("cancel-newer", 300, 0), ("cancel-older", 0, 100), ("cancel-both", 0, 0), ("decrement", 200, 0)],
)
async def test_self_trade_prevention_ends_or_shrinks_orders(arca, mode, older, newer):
    alice = await arca.user("ALICE")
    bid = await alice.buy("XYZ", 300, "10.00", self_trade=mode)
    ask = await alice.sell("XYZ", 100, "10.00", self_trade=mode)
    for order, leaves in ((bid, older), (ask, newer)):
        assert (order.leaves, order.filled, order.status) == (leaves, 0, "open" if leaves else "cancelled")


@pytest.mark.parametrize("verbose", [False, True])
@pytest.mark.parametrize(("dialect", "symbol"), [("utp-eu", "FR0000120271"), ("arcadirect", "XYZ")])
async def test_busts_and_corrections_change_fills_and_reopen_nothing(floor, dialect, symbol, verbose):
    """GEN-8"""
    await floor.open(dialect=dialect, verbose=verbose)
    alice, bob = await floor.user("ALICE"), await floor.user("BOB")
    bid = await alice.buy(symbol, 500, "10.00")
    first, _ = await bob.sell(symbol, 100, "10.00"), await bob.sell(symbol, 200, "10.00")
    floor.server.control.bust(1)
    floor.server.control.correct(2, price="9.99", size=150)
    await alice.sync()
    await bob.sync()
    assert (fills(bid), bid.filled, bid.leaves) == ([(150, "9.99", "added")], 150, 200)
    assert (first.fills, first.filled, first.status) == ([], 0, "filled")
    await bob.sell(symbol, 200, "10.00")
    await alice.sync()
    assert (bid.status, bid.filled) == ("filled", 350)


async def test_an_earlier_run_s_order_is_known_from_the_replay(arca):
    earlier = await arca.user("ALICE")
    await earlier.buy(CALL, 10, "1.00", market="amex-options")
    await earlier.close()
    alice = await arca.user("ALICE")
    order = await alice.status(1)
    if order.symbol is None:
        with pytest.raises(BadRequest, match="no report has given the details"):
            await alice.replace(1, 5)
    else:
        await alice.replace(1, 5)
        assert (order.symbol, order.size, order.price) == (CALL, 5, Decimal("1.00"))
    assert (await alice.cancel(order)).status == "cancelled"
    with pytest.raises(BadRequest, match="an order 9"):
        await alice.status(9)


async def test_utp_eu_refuses_what_is_american_by_name(floor):
    alice = await (await floor.open()).user("ALICE")
    with pytest.raises(BadRequest, match="cannot carry wait"):
        await alice.buy("FR0000120271", 1, "10.00", wait=True)
    with pytest.raises(BadRequest, match="no bulk cancel"):
        await alice.cancel_all()
