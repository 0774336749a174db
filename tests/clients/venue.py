"""A venue for blocking code to trade with."""

import asyncio
import threading
from contextlib import contextmanager

from nyxsim.exchange import parse_settings
from nyxsim.server import Server


class ThreadedVenue:
    def __init__(self, loop, server):
        self._loop, self.server = loop, server
        self.address = server.address("utp-eu")

    def call(self, function, *arguments):
        async def call():
            return function(*arguments)

        return asyncio.run_coroutine_threadsafe(call(), self._loop).result(10)


@contextmanager
def threaded_venue(settings=""):
    loop = asyncio.new_event_loop()
    server = Server(parse_settings('clock = "manual"\n' + settings), any_port=True)
    loop.run_until_complete(server.start())
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield ThreadedVenue(loop, server)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.run_until_complete(server.stop())
        loop.close()
