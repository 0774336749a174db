from decimal import Decimal

import pytest

from nyxsim.clients import BadRequest, Leg, Rejected, Side
from nyxsim.protocols.arcadirect import ArcaDirect

A, B = "XYZ300118C00045000", "XYZ300118C00050000"
SPREAD, RATIO = f"B1-{B}_S1-{A}", f"B1-{A}_S2-{B}"


@pytest.fixture
async def arca(floor):
    return await floor.open("[sessions]\nstrict_numbering = true", dialect="arcadirect")


def net(order):
    return sum(fill.side * fill.size * fill.price for fill in order.fills)


@pytest.mark.parametrize("market", ["arca-options", "amex-options"])
async def test_a_pnp_plus_order_follows_its_legs_both_ways(arca, market):
    """PLS-2, PLS-3, PLS-4"""
    alice, bob = await arca.user("ALICE"), await arca.user("BOB")

    def seen():
        book = arca.server.control.complex_book(market, SPREAD)
        return book.derived_bid, book.derived_ask, book.bids[0].price

    await bob.buy(A, 10, "2.00", market=market)
    await bob.sell(A, 10, "2.20", market=market)
    await bob.buy(B, 10, "3.10", market=market)
    offer = await bob.sell(B, 10, "3.40", market=market)
    order = await alice.buy(SPREAD, 5, "1.50", plus=True, market=market)
    assert seen() == ("0.90", "1.40", "1.35")
    bid = await bob.buy(A, 10, "2.10", market=market)
    assert seen() == ("0.90", "1.30", "1.25")
    await bob.cancel(bid)
    await bob.replace(offer, price="3.70")
    assert seen() == ("0.90", "1.70", "1.50")
    sale = await bob.sell(SPREAD, 2, "1.45", plus=True, market=market)
    await alice.sync()
    assert (order.status, order.filled, order.leaves, net(order)) == ("partly-filled", 2, 3, Decimal(3))
    assert (sale.status, sale.legs) == ("filled", [Leg(B, Side.SELL, 1), Leg(A, Side.BUY, 1)])
    assert await alice.cancel_all() == [order]


async def test_units_survive_a_bust_and_a_new_run(arca):
    """CPX-2, CPX-4, GEN-8"""
    alice, bob = await arca.user("ALICE"), await arca.user("BOB")
    order = await alice.buy(RATIO, 9, "-0.50")
    for size in (2, 4):
        await bob.sell(RATIO, size, "-0.50")
    await alice.sync()
    assert [(fill.leg, fill.size) for fill in order.fills] == [(0, 2), (1, 4), (0, 4), (1, 8)]
    assert (order.filled, net(order)) == (6, Decimal(-3))
    arca.server.control.bust(order.fills[1].exec_id)
    await alice.sync()
    assert (order.filled, order.leaves) == (4, 3)
    await alice.close()
    again = await arca.user("ALICE")
    (found,) = again.orders
    assert (found.status, found.filled, found.fills) == ("partly-filled", 4, order.fills)
    assert (await again.cancel(found)).status == "cancelled"


async def test_the_client_follows_the_venues_sign(floor):
    await floor.open("[users.ALICE]\ndebit_is_positive = true", dialect="arcadirect")
    for name in ("ALICE", "BOB"):
        user = await floor.user(name, settings=floor.settings)
        await user.buy(RATIO, 1, "1.50")
    (level,) = floor.server.control.complex_book("arca-options", RATIO).bids
    assert (level.price, level.size) == ("1.50", 2)


async def test_what_cannot_be_done_is_named(arca):
    """CPX-1, CPX-5"""
    alice = await arca.user("ALICE")
    order = await alice.buy(f"B1-{A}_S100-XYZ", 1, "-80", short=True)
    with pytest.raises(BadRequest, match="cannot be replaced"):
        await alice.replace(order, 2)
    assert (await alice.cancel(order)).status == "cancelled"
    for symbol, instructions, error, text in [
        (f"B1-{A}", {}, Rejected, "at least two legs"),
        ("_".join([SPREAD] * 3), {}, BadRequest, "at most five legs"),
        (f"{A}_{B}", {}, BadRequest, "not a strategy"),
        (SPREAD, {"blind": True}, BadRequest, "cannot carry blind"),
        (SPREAD, {"short": True}, BadRequest, "needs a stock leg"),
        (SPREAD, {"price_type": "midpoint"}, BadRequest, "price type midpoint"),
        (A, {"plus": True}, Rejected, "ExtendedPNP 'P'"),
    ]:
        with pytest.raises(error, match=text):
            await alice.buy(symbol, 1, "1.00", **instructions)


@pytest.mark.parametrize("id", ["2.4", "P.1", "x.1", "7.1"])
def test_other_options_messages_change_no_order(id):
    dialect = ArcaDirect()
    assert dialect.translator().read(dialect.wire.decode(dialect.wire.encode(id))) is None
