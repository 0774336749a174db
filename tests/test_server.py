"""The exchange over real sockets."""

import asyncio
import logging
import socket

import pytest

from nyxsim.exchange import OperatorError, Settings, parse_settings
from nyxsim.server import ListenError, Server
from tests.sockets import Socket, until
from tests.venue import TOTAL, decode, pick, types

INVALID = (20195, "Invalid ExecInst on Order")
PASSIVE_FAULTS = [
    ({"OrderType": "1"}, INVALID),
    ({"OrderType": "K"}, INVALID),
    ({"OrderType": "P"}, INVALID),
    ({"OrderType": "3"}, INVALID),
    ({"Side": "8"}, INVALID),
    ({"TimeInForce": "3"}, INVALID),
    ({"TimeInForce": "4"}, INVALID),
    ({"TimeInForce": "1"}, INVALID),
    ({"TimeInForce": "6", "ExpireTimeFlag": "D", "ExpireTime": "991231"}, INVALID),
    ({"TimeInForce": "7"}, (20293, "No ExecInst on MOC/LOC")),
    ({"Price": 1010}, (20443, "Passive order cannot cross opposite side")),
]


@pytest.fixture
async def server():
    async with Server(Settings(clock="manual"), any_port=True) as server:
        yield server


def refusals(answers):
    return [pick(answer, "ErrorCode", "Text") for answer in answers]


@pytest.mark.parametrize(("fields", "expected"), PASSIVE_FAULTS)
async def test_passive_codes_on_new_order_and_replace(server, fields, expected):
    """PAS-1, PAS-2, PAS-3, PAS-4, PAS-6, GEN-3"""
    ann, bob = await Socket.open(server, "ANN"), await Socket.open(server, "BOB")
    await ann.order(1)
    await bob.send(bob.requests.order(1, "2", cents=1010), bob.requests.order(2))
    assert refusals(await ann.order(2, ExecInst="p", **fields)) == [expected]
    assert refusals(await ann.replace(2, 1, ExecInst="p", **fields)) == [expected]
    await bob.order(3, "2")
    assert [pick(fill, "ClOrdID", "LastShares") for fill in await ann.send()] == [(1, 100)]


async def test_passive_with_a_minimum_quantity(server):
    """PAS-4. A G has no MinQty, so this code answers only a D."""
    ann = await Socket.open(server, "ANN")
    assert refusals(await ann.order(1, ExecInst="p", MinQty=10)) == [
        (20238, "MinQty forbidden for this OrdType")
    ]


@pytest.mark.parametrize("phase", ["pre-opening", "closing-call", "trading-at-last", "halted"])
async def test_passive_outside_continuous_trading(server, phase):
    """PAS-5"""
    ann = await Socket.open(server, "ANN")
    await ann.order(1)
    server.control.set_phase("europe", TOTAL, phase)
    assert (await ann.next()).type == "h"
    answers = await ann.order(2, ExecInst="p") + await ann.replace(2, 1, ExecInst="p")
    assert refusals(answers) == [(20417, "Type of Price invalid for this phase")] * 2


async def test_bad_frame_closes_one_connection_after_its_answers(server, caplog):
    caplog.set_level(logging.INFO, "nyxsim")
    ann, bob = await Socket.open(server, "ANN"), await Socket.open(server, "BOB")
    ann.writer.write(ann.requests.order(1) + ann.requests.order(2)[:-1] + bytes(500_000))
    assert types(decode(ann.dialect.wire, await ann.rest())) == ["a"]
    assert "utp-eu #1 ANN closed: bad terminator" in caplog.text
    assert types(await bob.order(1, "2")) == ["a", "2"]


async def test_client_that_half_closes_gets_its_answers(server):
    ann = await Socket.open(server, "ANN")
    ann.writer.write(ann.requests.order(1))
    ann.writer.write_eof()
    assert types(decode(ann.dialect.wire, await ann.rest())) == ["a"]


async def test_long_replay_arrives_whole_and_in_order(server):
    ann = await Socket.open(server, "ANN")
    ann.writer.write(ann.requests.unknown_type() * 30_000)
    ann.writer.write_eof()
    first = await ann.rest()
    again = await Socket.open(server, "ANN")
    again.writer.write(again.requests.order(1))
    again.writer.write_eof()
    replayed = await again.rest()
    assert (len(first), replayed[: len(first)]) == (30_000 * 110, first)
    assert pick(*decode(ann.dialect.wire, replayed[len(first) :]), "MsgType", "SeqNum") == ("a", 30_001)


async def test_client_that_never_reads_is_dropped():
    async with Server(parse_settings("[limits]\nbacklog = 100"), any_port=True) as server:
        ann = await Socket.open(server, "ANN")
        ann.writer.transport.pause_reading()
        (connection,) = server.exchange.connections.values()
        for _ in range(100):
            ann.writer.write(ann.requests.unknown_type() * 5000)
            await asyncio.sleep(0.001)
            if connection.closed:
                break
        await until(lambda: connection.closed)
        assert "limits.backlog" in connection.close_reason
        ann.writer.transport.abort()


async def test_timers_run_on_the_real_clock():
    settings = parse_settings("[sessions]\nheartbeat_seconds = 0.1\n[limits]\nlogon_seconds = 0.3")
    async with Server(settings, any_port=True) as server:
        silent, ann = await Socket.open(server), await Socket.open(server, "ANN")
        assert types(decode(ann.dialect.wire, await ann.rest())) == ["1"]
        assert await silent.rest() == b""
        with pytest.raises(OperatorError, match="--clock manual"):
            server.control.advance(1)


async def test_busy_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(ListenError, match=f"utp-eu on 127.0.0.1:{port}: the port is busy"):
            await Server(Settings(ports={"utp-eu": port})).start()
