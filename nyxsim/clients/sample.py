"""A small client that keeps trading, whatever the exchange does. Ctrl-C stops it.

python -m nyxsim.clients.sample --dialect arcadirect --port 9002
nyxsim fuzz client --dialect arcadirect --exec "python -m nyxsim.clients.sample"
"""

import argparse
import asyncio
import os
import sys
from contextlib import suppress

from nyxsim.clients import AsyncClient, BadRequest, ClientError, Order, Rejected

PAUSE_SECONDS = 0.02
RESTING = 2


async def take_turn(client: AsyncClient, symbol: str, working: list[Order]) -> None:
    """Enter a bid and enlarge it, enter another and cancel it, and cancel the oldest."""
    working[:] = [order for order in working if not order.done]
    working.append(order := await client.buy(symbol, 100, "2.00"))
    if not order.done:
        await client.replace(order, size=200)
    if not (second := await client.buy(symbol, 100, "2.00")).done:
        await client.cancel(second)
    while len(working) > RESTING:
        await client.cancel(working.pop(0))


async def trade(client: AsyncClient, symbol: str) -> None:
    working: list[Order] = []
    while True:
        try:
            if not client.connected:
                await client.reconnect()
            with suppress(Rejected):  # An order may fill while its cancel is on the way.
                await take_turn(client, symbol, working)
        except (ClientError, BadRequest) as error:
            print(error, file=sys.stderr)
        await asyncio.sleep(PAUSE_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description="Keep a few bids in the book.")
    parser.add_argument("--host", default=os.environ.get("NYXSIM_HOST"))
    parser.add_argument("--port", type=int, default=os.environ.get("NYXSIM_PORT"))
    parser.add_argument("--dialect", default=os.environ.get("NYXSIM_DIALECT", "utp-eu"))
    parser.add_argument("--user", default="ALICE")
    parser.add_argument("--symbol", default="XYZ")
    parser.add_argument("--verbose", action="store_true", help="ask for the long reports")
    given = parser.parse_args()
    client = AsyncClient(given.user, given.host, given.port, dialect=given.dialect, verbose=given.verbose)
    with suppress(KeyboardInterrupt):
        asyncio.run(trade(client, given.symbol))


if __name__ == "__main__":
    main()
