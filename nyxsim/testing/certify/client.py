"""A client that passes: `nyxsim certify --exec "python -m nyxsim.testing.certify.client"`."""

import argparse
import asyncio
import os
import sys
from collections.abc import Iterable
from contextlib import suppress

from nyxsim.clients import AsyncClient, ClientError, Disconnected, Order, Rejected
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.trading import Details
from nyxsim.testing.certify.order_types import PLAIN, picked
from nyxsim.textfile import InputError


class Candidate:
    """A method for each step. `AsyncClient` answers the Test Request by itself."""

    def __init__(self, client: AsyncClient) -> None:
        self.client = client

    async def run(self, types: Iterable[Details]) -> None:
        async with self.client:
            first = await self.enter(PLAIN.size)
            filled = await self.partial_fill(first)
            await self.replace(first)
            await self.client.cancel(first)
            await self.reject()
            await self.bust(first, filled)
            await self.recover()
            for details in types:
                await self.typed(details)

    async def enter(self, size: int) -> Order:
        return await self.client.buy(PLAIN.symbol, size, PLAIN.price)

    async def partial_fill(self, order: Order) -> int:
        await self.client.wait_for(order, "partly-filled")
        await self.enter(size := order.fills[0].size)
        return size

    async def replace(self, order: Order) -> None:
        await self.client.replace(order, size=2 * PLAIN.size)

    async def reject(self) -> None:
        try:
            await self.enter(PLAIN.size)
        except Rejected:
            await self.enter(PLAIN.size)

    async def bust(self, order: Order, filled: int) -> None:
        while standing := sum(fill.size for fill in order.fills):
            await self.client.next_message()
        with suppress(Disconnected):  # The line drops as soon as this order is in.
            await self.enter(filled - standing)

    async def recover(self) -> None:
        with suppress(Disconnected):
            while True:
                await self.client.next_message()
        await self.client.reconnect()
        await self.enter(sum(fill.size for order in self.client.orders for fill in order.fills))

    async def typed(self, details: Details) -> None:
        await self.client.buy(details.symbol, details.size, details.price, **details.instructions)


def main(candidate: type[Candidate] = Candidate) -> None:
    parser = argparse.ArgumentParser(description="Go through the checklist of nyxsim certify.")
    parser.add_argument("--port", type=int, default=os.environ.get("NYXSIM_PORT"))
    parser.add_argument("--dialect", default=os.environ.get("NYXSIM_DIALECT", next(iter(DIALECTS))))
    parser.add_argument("--user", default="ALICE")
    parser.add_argument("--types", default="", help="the same list as certify was given")
    given = parser.parse_args()
    try:
        types = picked(given.dialect, given.types)
        client = AsyncClient(given.user, port=given.port, dialect=given.dialect)
        asyncio.run(candidate(client).run(types.values()))
    except InputError as error:
        parser.error(str(error))
    except ClientError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
