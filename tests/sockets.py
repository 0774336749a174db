"""A bare client on a real socket, which knows nothing of `nyxsim.clients`."""

import asyncio

from nyxsim.protocols.session import Logon
from tests.venue import REQUESTS

PATIENCE = 5


class Socket:
    def __init__(self, dialect, reader, writer):
        self.dialect, self.reader, self.writer = dialect, reader, writer
        self.requests = REQUESTS[dialect.name](dialect.wire)

    @classmethod
    async def open(cls, server, user=None, dialect="utp-eu", last=0, **options):
        self = cls(
            server.exchange.dialects[dialect], *await asyncio.open_connection(*server.address(dialect))
        )
        if user:
            self.writer.write(self.dialect.write_logon(Logon(user, last, **options)))
            assert (await self.next()).type == self.requests.logon
        return self

    async def next(self):
        async with asyncio.timeout(PATIENCE):
            header = await self.reader.readexactly(4)
            return self.dialect.wire.decode(
                header + await self.reader.readexactly(int.from_bytes(header[2:]) - 4)
            )

    async def send(self, *frames):
        """Every answer to the frames, and whatever was waiting."""
        self.writer.write(b"".join(frames) + self.dialect.test_request)
        answers = []
        while (message := await self.next()).type != self.requests.heartbeat:
            answers.append(message)
        return answers

    async def order(self, *args, **fields):
        return await self.send(self.requests.order(*args, **fields))

    async def replace(self, *args, **fields):
        return await self.send(self.requests.replace(*args, **fields))

    async def rest(self):
        """All that arrives until the exchange closes."""
        async with asyncio.timeout(PATIENCE):
            return await self.reader.read()


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.005)
