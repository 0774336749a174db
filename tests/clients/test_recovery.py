import asyncio
import socket

import pytest

from nyxsim.clients import AsyncClient, Disconnected, LogonRejected, Side, TimedOut
from nyxsim.clients.binary_session import BinarySession
from nyxsim.clients.details import stated
from nyxsim.exchange import Exchange, parse_settings
from nyxsim.protocols.session import Logon
from nyxsim.protocols.utp_eu import UtpEu

SHARE = "FR0000120271"


def converse(session, exchange):
    connection = exchange.connect("utp-eu")
    session.open()
    while data := session.take():
        connection.receive(data)
        session.receive(connection.take())
    assert session.ready
    return connection


@pytest.mark.parametrize("arrived", [0, 199, 200, 450, 600])
@pytest.mark.parametrize("answered", [0, 59, 60, 1000])
def test_each_request_is_processed_once_wherever_the_connection_is_cut(arrived, answered):
    """Three orders of 200 bytes each, and acks of 60."""
    exchange = Exchange(parse_settings("[sessions]\nstrict_numbering = true"))
    session = BinarySession(UtpEu(), Logon("ALICE"))
    connection = converse(session, exchange)
    orders = [session.enter(stated(SHARE, Side.BUY, size, "10.00", {})).order for size in (5, 0, 7)]
    connection.receive(session.take()[:arrived])
    session.receive(connection.take()[:answered])
    connection.close("lost", abandon=True)
    converse(session, exchange)
    assert [order.status for order in orders] == ["open", "rejected", "open"]
    assert [message.type for message in session.inbox] == ["a", "8", "a"]
    assert [refusal.order for refusal in session.refusals] == [orders[1]]


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (UtpEu().wire.encode("a", SeqNum=2), "expected SeqNum 1, not 2"),
        (UtpEu().wire.encode("A"), "A Logon came out of turn"),
        (UtpEu().wire.encode("x", SeqNum=1, ExecType="?"), "cannot understand '?'"),
        (b"a2\x00\x08\x00\x00\x00\n", "bad length"),
        (b"z2\x00\x08\x00\x00\x00\n", "no message that starts with b'z2'"),
    ],
)
def test_a_faulty_message_ends_the_connection_and_is_not_counted(frame, cause):
    session = BinarySession(UtpEu(), Logon("ALICE"))
    converse(session, Exchange())
    session.receive(frame)
    assert cause in str(session.failure)
    assert (session.ready, session.last_received, session.blotter.orders) == (False, 0, [])


async def test_reconnect_reads_what_was_missed(any_floor):
    alice, bob = await any_floor.user("ALICE"), await any_floor.user("BOB")
    bid = await alice.buy(SHARE, 100, "10.00")
    any_floor.drop("ALICE")
    with pytest.raises(Disconnected):
        await alice.buy(SHARE, 5, "9.00")
    await bob.sell(SHARE, 40, "10.00")
    with pytest.raises(Disconnected):
        await alice.buy(SHARE, 6, "9.00")
    for _ in range(2):
        await alice.reconnect()
        assert [(order.status, order.leaves) for order in alice.orders] == [
            ("partly-filled", 60),
            ("open", 5),
        ]
    assert len(bid.fills) == 1


async def test_a_call_rides_through_an_automatic_reconnect(floor):
    alice = await (await floor.open()).user("ALICE", auto_reconnect=2)
    for _ in range(3):
        floor.drop("ALICE")
        assert (await alice.buy(SHARE, 5, "10.00")).status == "open"
    assert [order.order_id for order in alice.orders] == [1, 2, 3]


async def test_automatic_reconnects_are_bounded(floor):
    logons = []
    await floor.open("[sessions]\nstrict_numbering = true")
    alice = await floor.user(
        "ALICE", auto_reconnect=2, trace=lambda m, sent: sent and m.type == "A" and logons.append(m)
    )
    with pytest.raises(Disconnected):
        await alice.send("H", SeqNum=9)
    assert (len(logons), alice.connected) == (3, False)


async def test_closing_ends_a_recovery(floor):
    alice = await (await floor.open()).user("ALICE", auto_reconnect=1000)
    floor.drop("ALICE")
    waiting = asyncio.create_task(alice.next_message())
    while alice.connected:
        await asyncio.sleep(0)
    await alice.close()
    with pytest.raises(Disconnected):
        await waiting
    assert not alice.connected


async def test_cancel_on_disconnect(floor):
    alice = await (await floor.open()).user("ALICE", cancel_on_disconnect=True)
    order = await alice.buy(SHARE, 5, "10.00")
    await alice.reconnect()
    assert order.status == "cancelled"


async def test_a_refused_logon_says_why(floor):
    await (await floor.open()).user("ALICE")
    with pytest.raises(LogonRejected, match="already connected") as refused:
        await floor.user("ALICE")
    assert refused.value.code == 3


async def test_no_server_and_a_silent_one():
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        client = AsyncClient("ALICE", *own.getsockname(), timeout=0.1)
        with pytest.raises(Disconnected, match="not connected"):
            await client.sync()
        with pytest.raises(Disconnected, match=r"cannot connect to 127\.0\.0\.1:\d+: connection refused"):
            await client.connect()
        own.listen()
        with pytest.raises(TimedOut, match="a Logon"):
            await client.connect()
