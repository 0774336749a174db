"""The control API's listener, on the loop of the server that it controls."""

import asyncio
import secrets
import socket
from typing import Protocol, Self

import uvicorn
from fastapi import FastAPI

from nyxsim import __version__
from nyxsim.control import errors, fault_routes, liquidity_routes, routes, stream, warrant_routes, why_routes
from nyxsim.control.console import routes as console
from nyxsim.control.guard import Guard
from nyxsim.exchange import Operator, Settings
from nyxsim.exchange.settings import is_loopback

_PARTING_SECONDS = 0.5


class Venue(console.Watchable, Protocol):
    """What the API needs of a `nyxsim.server.Server`."""

    settings: Settings
    control: Operator

    def bind(self, name: str) -> socket.socket: ...


class ControlApi:
    """Use it as `async with Server() as server, ControlApi(server) as api`."""

    def __init__(self, server: Venue) -> None:
        settings = server.settings
        self.token = settings.control.token or (
            None if is_loopback(settings.host) else secrets.token_urlsafe(24)
        )
        self.url = ""
        """Such as http://127.0.0.1:9000, once it listens."""
        self._venue = server
        # The two pages that FastAPI offers load their scripts from another site.
        app = FastAPI(
            title="nyxsim control API",
            version=__version__,
            docs_url=None,
            redoc_url=None,
            exception_handlers=errors.HANDLERS,
        )
        app.state.operator, app.state.abort = server.control, self._abort
        app.state.venue, app.state.consoles = server, set()
        # `include_router` would have every route built a second time, during the first request.
        for module in (console, routes, warrant_routes, fault_routes, why_routes, liquidity_routes, stream):
            app.router.routes.extend(module.router.routes)
        config = uvicorn.Config(
            Guard(app, settings, self.token, public=console.PAGE_FILES),
            interface="asgi3",
            lifespan="off",
            log_config=None,
            proxy_headers=False,
            server_header=False,
            ws="websockets-sansio",
            ws_max_size=settings.limits.control_body,
            ws_per_message_deflate=False,
            ws_ping_interval=None,
        )
        self._web = uvicorn.Server(config)

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.stop()

    async def start(self) -> None:
        # Not `serve`, which takes over the signals, wakes ten times a second and is slow to stop.
        config = self._web.config
        config.load()
        self._web.lifespan = config.lifespan_class(config)
        listening = self._venue.bind("control")
        host, port = listening.getsockname()[:2]
        self.url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        await self._web.startup([listening])

    async def stop(self) -> None:
        state = self._web.server_state
        for listener in self._web.servers if self._web.started else ():
            listener.close()
        for connection in list(state.connections):
            connection.shutdown()
        if state.tasks:
            await asyncio.wait(state.tasks, timeout=_PARTING_SECONDS)
        for connection in list(state.connections):
            connection.transport.abort()
        await asyncio.gather(*state.tasks)

    def _abort(self, client: tuple[str, int]) -> None:
        """ASGI can only close politely, which waits for ever on a peer that does not read."""
        for connection in list(self._web.server_state.connections):
            if getattr(connection, "client", None) == client:
                connection.transport.abort()
