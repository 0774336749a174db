from contextlib import AsyncExitStack

import pytest

from nyxsim.clients import AsyncClient
from nyxsim.exchange import parse_settings
from nyxsim.server import Server


class Floor:
    """A server, and the clients that a test opens on it."""

    def __init__(self, stack):
        self._stack = stack

    async def open(self, settings="", **defaults):
        self.settings, self._defaults = parse_settings('clock = "manual"\n' + settings), defaults
        self.server = await self._stack.enter_async_context(Server(self.settings, any_port=True))
        return self

    async def user(self, name, **options):
        options = {"dialect": "utp-eu"} | self._defaults | options
        client = AsyncClient(name, *self.server.address(options["dialect"]), **options)
        return await self._stack.enter_async_context(client)

    def drop(self, name):
        self.server.exchange.sessions["utp-eu", name].connection.close("dropped", abandon=True)
        self.server.control.advance(0)


@pytest.fixture
async def floor():
    async with AsyncExitStack() as stack:
        yield Floor(stack)


@pytest.fixture(params=["short", "extended", "short-no-acks", "extended-no-acks"])
async def any_floor(request, floor):
    acks = "false" if "no-acks" in request.param else "true"
    settings = f"[sessions]\nstrict_numbering = true\npending_acks = {acks}"
    return await floor.open(settings, verbose="extended" in request.param)
