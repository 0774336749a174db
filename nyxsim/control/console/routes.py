"""The console's files and its own routes, which are no part of the public API."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from importlib.resources import files
from typing import Protocol

from fastapi import APIRouter, Request, Response, WebSocket, WebSocketDisconnect
from pydantic import ValidationError
from pydantic_core import to_json

from nyxsim.control.console.snapshot import Snapshot
from nyxsim.control.console.tape import Tape
from nyxsim.control.routes import Body, Control
from nyxsim.exchange import Connection, Exchange
from nyxsim.exchange.views import OrderView

_MOST_CONSOLES = 8
_PAUSE_SECONDS = 0.25
_REST_FACTOR = 10
"""Snapshots are this many times their cost apart, so that a huge book slows only the console."""
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
PAGE_FILES = {
    "/" if file.name == "index.html" else f"/console/{file.name}": file
    for file in (files("nyxsim.control.console") / "static").iterdir()
    if file.name.rpartition(".")[2] in _TYPES
}
"""By path. They hold nothing of the venue."""


class Watchable(Protocol):
    exchange: Exchange

    def tapped(self, see: Callable[[Connection, bool, bytes], None]) -> AbstractContextManager[None]: ...


class Selection(Body):
    market: str
    symbol: str


class Ticket(Selection):
    side: str
    size: int
    price: str | None = None
    order_type: str = "limit"
    validity: str = "day"
    max_floor: int = 0
    min_size: int = 0


router = APIRouter(include_in_schema=False)


async def page_file(request: Request) -> Response:
    file = PAGE_FILES[request.url.path]
    return Response(file.read_bytes(), headers=_HEADERS, media_type=_TYPES[file.name.rpartition(".")[2]])


for _path in PAGE_FILES:
    router.add_api_route(_path, page_file)


@router.post("/console/orders")
async def console_order(control: Control, body: Ticket) -> OrderView:
    return control.console_order(**body.model_dump())


@router.delete("/console/orders/{order_id}")
async def console_cancel(control: Control, order_id: int) -> OrderView:
    return control.console_cancel(order_id)


@router.websocket("/console/live")
async def live(socket: WebSocket, control: Control) -> None:
    """One snapshot for each selection that the page sends, so that nothing queues for a slow page."""
    venue: Watchable = socket.app.state.venue
    consoles: set[Tape] = socket.app.state.consoles
    await socket.accept()
    if len(consoles) >= _MOST_CONSOLES:
        await socket.close(1013, f"{_MOST_CONSOLES} consoles are open already")
        return
    tape, due = Tape(venue.exchange), 0.0
    consoles.add(tape)
    try:
        with venue.tapped(tape.see), suppress(WebSocketDisconnect, OSError):
            while (request := await socket.receive())["type"] == "websocket.receive":
                try:
                    chosen = Selection.model_validate_json(request.get("text") or "")
                except ValidationError:
                    await socket.close(1008, 'send {"market": "...", "symbol": "..."}')
                    return
                await asyncio.sleep(due - time.monotonic())
                started, spent, clock = time.monotonic(), time.thread_time(), control.clock()
                snapshot = Snapshot.of(venue.exchange, chosen.market, chosen.symbol)
                news = to_json({"chosen": chosen, "clock": clock, "venue": snapshot, "tape": tape.take()})
                due = started + max(_PAUSE_SECONDS, _REST_FACTOR * (time.thread_time() - spent))
                await socket.send_text(news.decode())
    finally:
        consoles.remove(tape)
