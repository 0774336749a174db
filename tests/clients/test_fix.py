"""The client on both FIX ports."""

import asyncio
from datetime import date, time
from decimal import Decimal

import pytest

from nyxsim.clients import BadRequest, Rejected

CALL = "XYZ300118C00050000"
SPREAD = f"B1-{CALL}_S2-XYZ300118C00055000"


@pytest.fixture(params=["fix-eu", "fix-arca"])
async def fix(request, floor):
    floor.dialect = request.param
    return await floor.open(dialect=request.param)


@pytest.fixture
async def arca(floor):
    return await floor.open(dialect="fix-arca")


async def test_a_second_run_knows_its_orders_and_counts_on(fix):
    first, bob = await fix.user("ALICE"), await fix.user("BOB")
    await first.replace(await first.buy("XYZ", 300, "10.00"), price="10.01")
    await first.cancel(await first.buy("XYZ", 100, "9.00"))
    await first.close()
    await bob.sell("XYZ", 100, "10.01")
    second = await fix.user("ALICE")
    assert [(each.client_id, each.status, each.price, each.leaves) for each in second.orders] == [
        (2, "partly-filled", Decimal("10.01"), 200),
        (3, "cancelled", Decimal("9.00"), 0),
    ]
    assert (await second.replace(2, size=500)).leaves == 400
    assert (await second.buy("XYZ", 100, "9.00")).client_id == 5


async def test_a_gap_each_way_loses_and_doubles_nothing(fix):
    alice, bob = await fix.user("ALICE"), await fix.user("BOB")
    resting = await alice.buy("XYZ", 300, "10.00")
    session = fix.server.exchange.sessions[fix.dialect, "ALICE"]
    session.connection.close("dropped", abandon=True)
    lost = await alice.buy("XYZ", 100, "9.00", block=False)
    fix.server.control.advance(0)
    await bob.sell("XYZ", 100, "10.00")
    assert len(session.gateway.participant.orders) == 1
    await alice.reconnect()
    assert await alice.sync() == []
    assert (resting.filled, len(resting.fills), lost.status) == (100, 1, "open")
    assert len(session.gateway.participant.orders) == 2


async def test_a_dropped_report_is_asked_for(fix):
    alice = await fix.user("ALICE")
    fix.server.control.set_faults("ALICE", drop_message=1)
    assert (await alice.buy("XYZ", 100, "10.00")).status == "open"


async def test_it_keeps_the_session_alive_and_logs_out(fix, monkeypatch):
    monkeypatch.setattr("nyxsim.clients.link.TICK_SECONDS", 0.01)
    said, beat = [], asyncio.Event()

    def note(message, sent):
        said.append((message.type, sent))
        if sent and message.type == "0":
            beat.set()

    alice = await fix.user("ALICE", trace=note)
    await asyncio.wait_for(beat.wait(), 5)
    await alice.close()
    assert said[-2:] == [("5", True), ("5", False)]


async def test_refusals_reach_their_requests(fix):
    alice = await fix.user("ALICE")
    for request in (alice.cancel, alice.status):
        with pytest.raises(Rejected):
            await request(99)
    with pytest.raises(Rejected, match="OrderQty"):  # By a session-level Reject.
        await alice.buy("XYZ", 2**40, "10.00")
    with pytest.raises(BadRequest, match="cannot carry plus"):
        await alice.buy("XYZ", 100, "10.00", plus=True)
    assert (await alice.buy("XYZ", 100, "10.00")).status == "open"


async def test_another_programs_order_can_be_cancelled(fix):
    alice = await fix.user("ALICE")
    tags = {"11": "mine", "57": "ARCA", "55": "XYZ", "54": 1, "38": 100, "40": 2, "44": 10, "47": "A"}
    assert [each["11"] for each in await alice.send("D", **tags)] == ["mine"]
    assert (await alice.cancel(alice.orders[0])).status == "cancelled"


async def test_dated_and_complex_orders_of_an_earlier_run_can_be_cancelled(arca):
    first = await arca.user("ALICE")
    await first.buy("XYZ", 100, "10.00", expiry=time(19))
    await first.buy(CALL, 1, "1.00", expiry=date.max)
    await first.buy(SPREAD, 1, "0.50", market="amex-options")
    await first.buy("XYZ", 100, "9.00")
    await first.close()
    second = await arca.user("ALICE")
    assert [(await second.cancel(id)).status for id in (1, 2, 3)] == ["cancelled"] * 3
    assert [order.client_id for order in await second.cancel_all()] == [4]
