"""The market data stream's WebSocket."""

import asyncio
from contextlib import suppress

from fastapi import APIRouter, Response, WebSocket, WebSocketDisconnect

from nyxsim.control.errors import refusal
from nyxsim.control.routes import Control
from nyxsim.exchange import OperatorError
from nyxsim.exchange.feed import Subscription

_BATCH = 256
"""Messages sent before the gateways get their turn."""
_CLOSE_SECONDS = 2.0
_TOO_SLOW = 1008, "too slow: too many updates were waiting (limits.stream_backlog)"

router = APIRouter(prefix="/api")


@router.get("/stream", status_code=426, response_description="This route takes only a WebSocket.")
async def stream() -> Response:
    """A WebSocket of public market data: a snapshot, then numbered updates."""
    return refusal(426, "the stream is a WebSocket: connect to it with ws://", {"Upgrade": "websocket"})


@router.websocket("/stream")
async def subscribe(socket: WebSocket, control: Control) -> None:
    news, over = asyncio.Event(), asyncio.Event()
    try:
        subscription = control.subscribe(lambda: (over if subscription.dropped else news).set())
    except OperatorError as error:
        await socket.send_denial_response(refusal(429, str(error)))
        return
    try:
        with suppress(WebSocketDisconnect, OSError):
            await socket.accept()
            async with asyncio.TaskGroup() as group:
                tasks = [
                    group.create_task(_send(socket, subscription, news)),
                    group.create_task(_await_close(socket, over)),
                ]
                await over.wait()
                for task in tasks:
                    task.cancel()
            if subscription.dropped:
                await _drop(socket)
    finally:
        control.unsubscribe(subscription)


async def _send(socket: WebSocket, subscription: Subscription, news: asyncio.Event) -> None:
    with suppress(WebSocketDisconnect):
        while True:
            news.clear()
            while batch := subscription.take(_BATCH):
                for message in batch:
                    await socket.send_text(message)
                await asyncio.sleep(0)
            await news.wait()


async def _await_close(socket: WebSocket, over: asyncio.Event) -> None:
    while (await socket.receive())["type"] != "websocket.disconnect":
        pass
    over.set()


async def _drop(socket: WebSocket) -> None:
    try:
        async with asyncio.timeout(_CLOSE_SECONDS):
            await socket.close(*_TOO_SLOW)
    except (TimeoutError, RuntimeError):  # The latter if it has closed in the meantime.
        socket.app.state.abort(socket.client)
