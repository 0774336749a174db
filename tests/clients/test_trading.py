from datetime import date, datetime, time
from decimal import Decimal

import pytest

from nyxsim.clients import BadRequest, ClientError, Fill, Rejected, Side, TimedOut

SHARE = "FR0000120271"


def state(order):
    return order.status, order.filled, order.leaves


async def test_an_order_is_tracked_through_its_life(any_floor):
    """GEN-1, GEN-2"""
    alice, bob = await any_floor.user("ALICE"), await any_floor.user("BOB")
    bid = await alice.buy(SHARE, 100, "10.00")
    assert state(bid) == ("open", 0, 100)
    ask = await bob.sell(SHARE, 40, Decimal("9.99"))
    assert state(ask) == ("filled", 40, 0)
    assert ask.fills == [Fill(1, Side.SELL, 40, Decimal("10.00"), "removed")]
    assert state(await alice.wait_for(bid, "partly-filled")) == ("partly-filled", 40, 60)
    await alice.replace(bid, 70, "10.01")
    assert (bid.client_id, bid.price, *state(bid)) == (2, Decimal("10.01"), "partly-filled", 40, 30)
    assert state(await alice.status(bid)) == ("partly-filled", 40, 30)
    assert state(await alice.cancel(bid)) == ("cancelled", 40, 0)
    with pytest.raises(Rejected, match="already finished"):
        await alice.cancel(bid)
    assert alice.orders == [bid]


async def test_refusals_are_raised_and_leave_the_order_alone(any_floor):
    """PAS-1, GEN-3"""
    alice = await any_floor.user("ALICE")
    await alice.sell(SHARE, 10, "10.05")
    with pytest.raises(Rejected) as refused:
        await alice.buy(SHARE, 10, "10.05", passive=True)
    assert (refused.value.code, refused.value.text) == (20443, "Passive order cannot cross opposite side")
    assert state(refused.value.order) == ("rejected", 0, 0)
    bid = await alice.buy(SHARE, 10, "10.00", passive=True)
    with pytest.raises(Rejected, match="20443"):
        await alice.replace(bid, price="10.05")
    assert (bid.client_id, bid.price, bid.status) == (3, Decimal("10.00"), "open")
    assert (await alice.replace(bid, price="10.05", passive=False)).status == "filled"
    for request in (alice.status, alice.cancel, alice.replace):
        with pytest.raises(Rejected, match="Unknown order"):
            await request(99)
    assert await alice.sync() == []


async def test_immediate_answers_are_in_when_a_call_returns(any_floor):
    """GEN-5, EUR-4"""
    alice = await any_floor.user("ALICE")
    await alice.sell(SHARE, 30, "10.00")
    assert state(await alice.buy(SHARE, 50, "10.00", validity="ioc")) == ("cancelled", 30, 0)
    cross = await alice.buy(SHARE, 500, "10.00", cross=True)
    assert state(cross) == ("filled", 500, 0)
    assert [(fill.side, fill.size) for fill in cross.fills] == [(Side.BUY, 500), (Side.SELL, 500)]


async def test_pipelined_requests_chain_and_sync_collects_their_refusals(any_floor):
    alice = await any_floor.user("ALICE")
    order = await alice.buy(SHARE, 100, "10.00", block=False)
    await alice.replace(order, 80, block=False)
    await alice.replace(order, price="9.99", block=False)
    await alice.cancel(order, block=False)
    await alice.cancel(order, block=False)
    off_tick = await alice.buy(SHARE, 100, "10.001", block=False)
    assert order.status == "pending"
    refusals = await alice.sync()
    assert [(each.order, each.text) for each in refusals] == [
        (order, "Order is already finished"),
        (off_tick, "Price is off the tick grid"),
    ]
    assert (order.size, order.price, order.status) == (80, Decimal("9.99"), "cancelled")


async def test_a_second_run_goes_on_from_the_first(any_floor):
    """GEN-6"""
    for run in range(3):
        alice = await any_floor.user("ALICE")
        order = await alice.buy(SHARE, 100, "10.00")
        assert order.client_id == 2 * run + 1
        await alice.replace(order, 50)
        await alice.cancel(order)
        assert [each.status for each in alice.orders] == ["cancelled"] * (run + 1)
        await alice.close()


async def test_an_order_of_an_earlier_run_is_replaced_with_its_instructions(any_floor):
    alice = await any_floor.user("ALICE")
    await alice.buy(SHARE, 100, "10.00", passive=True, max_floor=10, expiry=time(16), account="A7")
    await alice.buy(SHARE, 5, price_type="peg")
    await alice.close()
    alice = await any_floor.user("ALICE")
    assert state(await alice.replace(1, 90)) == ("open", 0, 90)
    (answer,) = await alice.send("H", OrigClOrdID=3)
    names = ("OrderQty", "Price", "ExecInst", "MaxFloor", "ExpireTime", "Account")
    assert [answer[name] for name in names] == [90, 1000, "p", 10, "160000", "A7"]
    with pytest.raises(BadRequest, match="limit of peg 2"):
        await alice.replace(2, 6)
    assert (await alice.replace(2, 6, price_type="peg")).price is None


async def test_a_short_replay_does_not_guess_what_is_left(floor):
    alice = await (await floor.open()).user("ALICE")
    await alice.buy(SHARE, 100, "10.00")
    await alice.sell(SHARE, 40, "10.00")
    await alice.close()
    alice = await floor.user("ALICE")
    assert [state(order) for order in alice.orders] == [("unknown", 40, None)] * 2
    assert [state(await alice.status(id)) for id in (1, 2)] == [("partly-filled", 40, 60), ("filled", 40, 0)]


@pytest.mark.parametrize(("verbose", "status"), [(False, "cancelled"), (True, "expired")])
async def test_waiting(floor, verbose, status):
    """GEN-7"""
    alice = await (await floor.open()).user("ALICE", verbose=verbose)
    order = await alice.buy(SHARE, 100, "10.00", expiry=time(15, 0, 10))
    with pytest.raises(TimedOut, match=r"0\.01 s for order 1 to be filled"):
        await alice.wait_for(order, "filled", timeout=0.01)
    floor.server.control.advance(10)
    with pytest.raises(ClientError, match=f"ended as {status}"):
        await alice.wait_for(order, lambda order: order.filled > 0)
    floor.server.control.set_phase("europe", SHARE, "halted")
    assert (await alice.next_message())["SeqNum"] == 1
    assert (await alice.next_message("h"))["ClassStatus"] == "HALT"
    with pytest.raises(TimedOut):
        await alice.next_message(timeout=0)


async def test_instructions_reach_their_fields(floor):
    sent = []
    alice = await (await floor.open()).user("ALICE", trace=lambda message, out: out and sent.append(message))
    await alice.sell("NEW", 9, "0.123456", min_size=2, expiry=date(2010, 4, 1), firm="F1", account="A1")
    expected = {"Side": "2", "Price": 123456, "PriceScale": "6", "MinQty": 2, "TimeInForce": "6"}
    expected |= {"ExpireTimeFlag": "D", "ExpireTime": "100401", "OnBehalfOfCompID": "F1", "Account": "A1"}
    assert expected.items() <= next(message for message in sent if message.type == "D").fields.items()


async def test_what_cannot_be_sent_is_refused_by_name_and_uses_nothing_up(floor):
    await floor.open("[sessions]\nstrict_numbering = true")
    alice, bob = await floor.user("ALICE"), await floor.user("BOB")
    order = await alice.buy(SHARE, 1, "10.00")
    for request, named in [
        (alice.buy(SHARE, 1, 10.0), "not the float"),
        (alice.buy(SHARE, 1, "ten"), "not a price"),
        (alice.buy(SHARE, 1, "99999.000001"), "too many digits"),
        (alice.buy(SHARE, 1), "needs a price"),
        (alice.buy(SHARE, 2**31, "10"), "OrderQty"),
        (alice.buy(SHARE * 2, 1, "10"), "Symbol"),
        (alice.buy(SHARE, 1, "10", pasive=False), "no instruction 'pasive'"),
        (alice.buy(SHARE, 1, "10", passive="no"), "passive must be bool"),
        (alice.buy(SHARE, 1, "10", price_type="stop"), "no price_type 'stop'"),
        (alice.buy(SHARE, 1, "10", validity="till-time"), "needs an expiry"),
        (alice.buy(SHARE, 1, "10", validity="ioc", expiry=time(16)), "not ioc"),
        (alice.buy(SHARE, 1, "10", expiry=datetime(2010, 4, 1, 16)), "expiry must be"),
        (alice.buy(SHARE, 1, "10", expiry=date(2110, 4, 1)), "2000 to 2099"),
        (alice.replace(order, min_size=1), "cannot carry min_size"),
        (alice.send("D", Colour=1), "no field Colour"),
        (alice.wait_for(order, "done"), "no status 'done'"),
        (alice.next_message("Z"), "type 'Z'"),
        (bob.cancel(order), "not one of this client's"),
    ]:
        with pytest.raises(BadRequest, match=named):
            await request
    assert (await alice.buy(SHARE, 1, "10.00")).client_id == 2


async def test_raw_messages_are_numbered_and_their_orders_tracked(floor):
    alice = await (await floor.open("[sessions]\nstrict_numbering = true")).user("ALICE")
    fields = {"Symbol": SHARE, "OrderQty": 5, "Price": 10, "PriceScale": "0", "OrderType": "2"}
    assert [m.type for m in await alice.send("D", ClOrdID=70, Side="?", **fields)] == ["8"]
    assert await alice.send("1") == []
    assert [m.type for m in await alice.send("D", ClOrdID=70, Side="1", **fields)] == ["a"]
    assert (await alice.cancel(70)).status == "cancelled"
    assert (await alice.buy(SHARE, 1, "10")).client_id == 71


async def test_layout_overrides_are_followed(floor):
    await floor.open("[layouts.utp-eu.D]\nExecInst = { offset = 77 }")
    alice = await floor.user("ALICE", settings=floor.settings)
    await alice.sell(SHARE, 1, "10.00")
    with pytest.raises(Rejected, match="20443"):
        await alice.buy(SHARE, 1, "10.00", passive=True)
