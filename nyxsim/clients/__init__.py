"""Trading clients for every dialect: `AsyncClient` for asyncio, and the blocking `Client`."""

from nyxsim.clients.async_client import AsyncClient
from nyxsim.clients.blocking import Client
from nyxsim.clients.errors import ClientError, Disconnected, LogonRejected, Rejected, TimedOut
from nyxsim.clients.orders import Order
from nyxsim.engine.complex import Leg
from nyxsim.engine.orders import Side
from nyxsim.protocols.trading import BadRequest, Fill, Instructions, Status
from nyxsim.protocols.wire import Message

__all__ = [
    "AsyncClient",
    "BadRequest",
    "Client",
    "ClientError",
    "Disconnected",
    "Fill",
    "Instructions",
    "Leg",
    "LogonRejected",
    "Message",
    "Order",
    "Rejected",
    "Side",
    "Status",
    "TimedOut",
]
