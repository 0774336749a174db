"""What can go wrong once a request is fit to send."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nyxsim.protocols.session import LogonRefused

if TYPE_CHECKING:
    from nyxsim.clients.orders import Order


class ClientError(Exception):
    pass


class Rejected(ClientError):
    """The exchange refused a request about `order`. `code` is 0 in a dialect that has no codes."""

    def __init__(self, code: int, text: str, order: Order) -> None:
        super().__init__(f"{code} {text}" if code else text)
        self.code = code
        self.text = text
        self.order = order


class LogonRejected(ClientError):
    def __init__(self, user: str, refused: LogonRefused) -> None:
        self.code: int = refused.refusal.value
        self.text = refused.text
        super().__init__(f"the logon of {user} was refused with code {self.code}: {self.text!a}")


class Disconnected(ClientError, ConnectionError):
    """There is no connection: it could not be made, or it has ended."""


class TimedOut(ClientError, TimeoutError):
    pass
