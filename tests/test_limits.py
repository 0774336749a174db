"""Each limit is met with a clear refusal, and no client can hold up another."""

from nyxsim.exchange import Settings, parse_settings
from nyxsim.server import Server, Tap
from tests.sockets import Socket, until
from tests.venue import Venue, decode, pick, types


def test_the_defaults_are_well_above_real_use():
    limits = Settings().limits
    assert limits.connections >= 2_000
    assert limits.instruments >= 200_000
    assert limits.messages > limits.open_orders >= 2_000_000


def test_users():
    venue = Venue("[limits]\nusers = 1")
    venue.user("ANN").drop()
    assert pick(*venue.connect().log_on("BOB"), "RejectCode", "Text") == ("1", "Over 1 users")
    venue.user("ANN")


def test_messages():
    venue = Venue("[limits]\nmessages = 2")
    ann = venue.user("ANN")
    assert types(ann.send(*(ann.requests.order(id, SeqNum=id) for id in (1, 2, 3)))) == ["a", "a"]
    assert "limits.messages" in ann.connection.close_reason
    venue.user("BOB").order(1, "2")
    logon, *replay = venue.connect().log_on("ANN")
    assert (logon["LastSeqNum"], types(replay)) == (2, ["a", "a", "2"])


async def test_connections():
    async with Server(parse_settings("[limits]\nconnections = 2"), any_port=True) as server:
        ann, idle = await Socket.open(server, "ANN"), await Socket.open(server)
        third = await Socket.open(server)
        assert pick(*decode(ann.dialect.wire, await third.rest()), "RejectCode", "Text") == (
            "1",
            "Over 2 connections",
        )
        idle.writer.close()
        await until(lambda: len(server.exchange.connections) == 1)
        await Socket.open(server, "BOB")
        assert types(await ann.order(1)) == ["a"]


async def test_a_flood_is_served_in_turns():
    class Turns(Tap):
        def __init__(self):
            self.served = []

        def received(self, connection, data):
            self.served.append((connection.number, len(data)))

    turns = Turns()
    async with Server(any_port=True, taps=[turns]) as server:
        flooder, witness = await Socket.open(server, "FLOOD"), await Socket.open(server, "WIT")
        turns.served.clear()
        flooder.writer.write(b"".join(flooder.requests.order(id) for id in range(5000)))
        flooder.writer.write_eof()
        assert types(await witness.order(1, cents=999)) == ["a"]
        assert len(await flooder.rest()) == 5000 * 60
    before = turns.served[: [number for number, _ in turns.served].index(2)]
    assert sum(size for _, size in before) <= 64 * 1024


async def test_what_was_read_is_served_though_its_sender_has_gone():
    async with Server(any_port=True) as server:
        ann = await Socket.open(server, "ANN")
        ann.writer.write(b"".join(ann.requests.order(id) for id in range(150)))
        ann.writer.transport.abort()
        await until(lambda: not server.exchange.connections)
        assert len(server.control.orders()) == 150
