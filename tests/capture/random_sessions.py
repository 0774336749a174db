"""Seeded users who trade, misbehave and come back over real sockets, while an operator runs the venue."""

import asyncio
import socket
import struct
from contextlib import suppress
from random import Random

from nyxsim.exchange import OperatorError
from nyxsim.protocols.session import Logon
from tests.venue import REQUESTS, TOTAL

SETTINGS = """
clock = "{clock}"
[limits]
logon_seconds = 0.03
[users.ANN]
throttle = 5
[users.BOB]
heartbeat_seconds = 0.01
[users.CAT]
replay_pause_seconds = 0.005
[markets.arca-equities]
flash_seconds = 0.002
[markets.warrants.instruments.FRWARRANT001]
issuer = "ISSUER"
refresh_seconds = 0.003
ready_issuer = {{ price = "10.00", answers = "never", delay_seconds = 0.004 }}
"""
USERS = [(user, dialect) for user in ("ANN", "BOB", "CAT") for dialect in REQUESTS]


class Caller(asyncio.Protocol):
    def __init__(self):
        self.heard = bytearray()

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self.heard += data

    def reset(self):
        linger = struct.pack("ii", 1, 0)
        self.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
        self.transport.abort()


async def call(server, dialect):
    return (await asyncio.get_running_loop().create_connection(Caller, *server.address(dialect)))[1]


async def run(server, seed, moves):
    """The callers, in the order in which they connected."""
    random, callers, present = Random(seed), [], {}
    for id in range(1, moves + 1):
        user, name = who = random.choice(USERS)
        dialect, caller, luck = server.exchange.dialects[name], present.get(who), random.random()
        if caller is None or caller.transport.is_closing():
            callers.append(caller := await call(server, name))
            if luck < 0.9:
                logon = Logon(user, random.choice([0, 0, -1, 3]), cancel_on_disconnect=luck < 0.4)
                caller.transport.write(dialect.write_logon(logon))
                present[who] = caller
        elif luck < 0.7:
            data = b"".join(_request(random, dialect, 10 * id + n) for n in range(random.randint(1, 4)))
            cut = random.randrange(len(data)) if luck < 0.1 else 0
            caller.transport.write(data[:cut])
            await asyncio.sleep(0)
            if not caller.transport.is_closing():
                caller.transport.write(data[cut:])
        elif luck < 0.73:
            caller.transport.write(random.randbytes(20))
        elif luck < 0.76:
            caller.transport.close()
        elif luck < 0.79:
            caller.reset()
        else:
            with suppress(OperatorError):
                _operate(random, server.control, user, name)
        await asyncio.sleep(random.choice([0, 0, 0, 0.001]))
    return callers


def _request(random, dialect, id):
    requests, side, cents = (
        REQUESTS[dialect.name](dialect.wire),
        random.choice("12"),
        random.randint(998, 1002),
    )
    earlier, warrant = max(id - 10 * random.randint(0, 12), 1), {"Symbol": "FRWARRANT001"}
    return random.choice(
        [
            *[requests.order(id, side, 100 * random.randint(1, 3), cents)] * 4,
            requests.order(id, side, 500, cents, **warrant if dialect.name == "utp-eu" else {}),
            requests.replace(id, earlier, side, 200, cents),
            requests.cancel(id, earlier),
            requests.unknown_type(),
            dialect.test_request,
        ]
    )


def _operate(random, control, user, dialect):
    random.choice(
        [
            *[lambda: control.advance(random.choice([0, 0.002, 0.011, 1, 86_400]))] * 5,
            *[lambda: control.set_away("arca-equities", "XYZ", "9.99", 100, "10.01", 100)] * 2,
            lambda: control.set_phase("europe", TOTAL, random.choice(["pre-opening", "continuous"])),
            lambda: control.book("europe", f"NEW{random.randrange(9)}"),
            lambda: control.bust(random.randint(1, 9)),
            lambda: control.disconnect(dialect, user),
            lambda: random.choice([control.reset, control.roll_day])(),
        ]
    )()
