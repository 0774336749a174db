"""Kills a loaded server at random moments: python -m tests.exchange.state.crash [ROUNDS]

After each restart, every message that a client had received must be replayed byte for byte, and the book
must be the one that those messages imply, in time priority.
"""

import socket
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from random import Random

from nyxsim.protocols.session import Logon
from nyxsim.protocols.utp_eu import UtpEu
from nyxsim.protocols.wire import Framer
from tests.cli.process import serving
from tests.venue import UtpEuRequests

DIALECT = UtpEu()
WIRE, REQUESTS = DIALECT.wire, UtpEuRequests(DIALECT.wire)
ORDERS_A_ROUND = 20_000
LOGON_SIZE = WIRE["A"].size


def connect(server, user):
    """The socket, and everything replayed to it."""
    client = socket.create_connection(("127.0.0.1", server.ports["utp-eu"]), timeout=30)
    client.sendall(DIALECT.write_logon(Logon(user)))
    return client, answers(client)[LOGON_SIZE:]


def answers(client):
    client.sendall(DIALECT.test_request)
    data = bytearray()
    while not data.endswith(DIALECT.heartbeat):
        data += client.recv(1 << 20) or sys.exit("the server hung up")
    return bytes(data[: -len(DIALECT.heartbeat)])


def messages(data):
    framer = Framer(WIRE)
    framer.feed(data)
    return [WIRE.decode(frame) for _, frame in framer.frames()]


def load(server, client, frames, random):
    """Send until a random number of bytes has come back, kill the server, and give all that was received."""

    def send():
        with suppress(OSError):
            client.sendall(frames)

    sender, enough, data = threading.Thread(target=send), random.randint(1, ORDERS_A_ROUND * 60), bytearray()
    sender.start()
    with suppress(OSError):
        while piece := client.recv(4096):
            data += piece
            if len(data) >= enough:
                server.kill()
    sender.join()
    return bytes(data)


def check_book(client, replayed, orders, symbol):
    """Sweep both sides: exactly the acknowledged orders must trade, by price and then time."""
    leaves = {}
    for message in messages(replayed):
        id = message["ClOrdID"]
        leaves[id] = orders[id][1] if message.type == "a" else leaves[id] - message["LastShares"]
    for side, sign, sweeper, cents in (("1", -1, "2", 1), ("2", 1, "1", 9999)):
        resting = sorted((sign * orders[id][2], id) for id in leaves if leaves[id] and orders[id][0] == side)
        client.sendall(REQUESTS.order(-cents, sweeper, 2**31 - 1, cents, Symbol=symbol, TimeInForce="3"))
        fills = [m for m in messages(answers(client)) if m.type == "2" and m["ClOrdID"] > 0]
        assert [(m["ClOrdID"], m["LastShares"]) for m in fills] == [(id, leaves[id]) for _, id in resting]
    return len(leaves)


def soak(folder, rounds, seed=0):
    """Returns how many acknowledged orders were checked. Each round's user trades a symbol of its own."""
    random, checked, pending = Random(seed), 0, None
    for round in range(rounds + 1):
        with serving(folder, "--state", folder / "state") as server:
            if pending:
                user, received, orders = pending
                client, replayed = connect(server, user)
                with client:
                    assert replayed[: len(received)] == received
                    checked += check_book(client, replayed, orders, user)
            if round % 10 == 9:  # So that each restart need not read the whole soak.
                with socket.create_connection(("127.0.0.1", server.ports["control"]), timeout=30) as control:
                    control.sendall(b"POST /api/reset HTTP/1.0\r\nHost: localhost\r\n\r\n")
                    assert b" 200 " in control.recv(100)
            if round < rounds:
                user = f"ROUND{round}"
                orders = {
                    id: (random.choice("12"), random.randint(1, 500), random.randint(990, 1010))
                    for id in range(1, ORDERS_A_ROUND + 1)
                }
                frames = b"".join(REQUESTS.order(id, *order, Symbol=user) for id, order in orders.items())
                client, _ = connect(server, user)
                with client:
                    pending = user, load(server, client, frames, random), orders
    return checked


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as scratch:
        print(f"{count} kills, {soak(Path(scratch), count):,} acknowledged orders checked: nothing was lost")
