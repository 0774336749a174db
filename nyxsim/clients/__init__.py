"""Trading clients for every dialect: `AsyncClient` for asyncio, and the blocking `Client`."""

from nyxsim.clients.async_client import AsyncClient
from nyxsim.clients.blocking import Client
from nyxsim.clients.errors import ClientError, Disconnected, LogonRejected, Rejected, TimedOut
from nyxsim.clients.issuer import AsyncIssuerClient, IssuerClient
from nyxsim.clients.orders import Order
from nyxsim.engine.complex import Leg
from nyxsim.engine.orders import Side
from nyxsim.protocols.trading import BadRequest, Fill, Instructions, Prompt, Quote, Status
from nyxsim.protocols.wire import Message

__all__ = [
    "AsyncClient",
    "AsyncIssuerClient",
    "BadRequest",
    "Client",
    "ClientError",
    "Disconnected",
    "Fill",
    "Instructions",
    "IssuerClient",
    "Leg",
    "LogonRejected",
    "Message",
    "Order",
    "Prompt",
    "Quote",
    "Rejected",
    "Side",
    "Status",
    "TimedOut",
]
