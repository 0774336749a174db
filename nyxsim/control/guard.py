"""Who may reach the control API, and with how much."""

import ipaddress
import re
from collections.abc import Container
from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nyxsim.control.errors import refusal
from nyxsim.exchange import Settings
from nyxsim.exchange.arguments import quoted
from nyxsim.exchange.settings import is_loopback

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?", re.ASCII)


class Guard:
    """Any web page can make a browser call loopback, directly or by pointing its own name there."""

    def __init__(
        self, app: ASGIApp, settings: Settings, token: str | None, public: Container[str] = ()
    ) -> None:
        """The `public` paths need no token, since a browser sends none for a page or its scripts."""
        self._public = public
        self._app = app
        self._token = token
        self._names = {name.lower() for name in (settings.host, *settings.control.hosts)}
        self._exposed = not is_loopback(settings.host)
        self._largest_body = settings.limits.control_body

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        if refused := self._foreign(request.headers) or self._unauthorised(request):
            await refused(scope, receive, send)
        elif scope["type"] == "http":
            await self._pass_body(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _foreign(self, headers: Headers) -> Response | None:
        authority = headers.get("host", "")
        host, port = _split(authority)
        if not (host in self._names or is_loopback(host) or (self._exposed and _is_address(host))):
            return refusal(403, f"foreign Host {quoted(authority)}; to allow a name, add it to control.hosts")
        for origin in headers.getlist("origin"):
            scheme, _, rest = origin.partition("://")
            its_host, its_port = _split(rest)
            same_host = its_host == host or (is_loopback(its_host) and is_loopback(host))
            if scheme not in ("http", "https") or not same_host or its_port != port:
                return refusal(403, f"foreign Origin {quoted(origin)}: pages of other sites may not call")
        # An image or a script that another site embeds is fetched with no Origin.
        embedded = headers.get("sec-fetch-dest") != "document"
        if (
            embedded
            and headers.get("sec-fetch-site") in ("cross-site", "same-site")
            and "origin" not in headers
        ):
            return refusal(403, "pages of other sites may not call")
        return None

    def _unauthorised(self, request: HTTPConnection) -> Response | None:
        if self._token is None or request.scope["path"] in self._public:
            return None
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            given = request.query_params.get("token", "")  # A browser's WebSocket cannot set a header.
        if given.isascii() and compare_digest(given.strip(), self._token):
            return None
        cause = "the token is missing or wrong: send Authorization: Bearer TOKEN"
        return refusal(401, cause, {"WWW-Authenticate": "Bearer"})

    async def _pass_body(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            body = await self._read_body(Request(scope, receive))
        except ClientDisconnect:
            return
        if body is None:
            cause = f"the body is over {self._largest_body} bytes (limits.control_body)"
            await refusal(413, cause)(scope, receive, send)
            return
        unread = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        # Every body is JSON, whatever `curl -d` calls it. The Origin check is what keeps forms out.
        MutableHeaders(scope=scope)["content-type"] = "application/json"
        await self._app(scope, receive_again, send)

    async def _read_body(self, request: Request) -> bytes | None:
        """None if it is too large."""
        if int(request.headers.get("content-length", 0)) > self._largest_body:
            return None
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > self._largest_body:
                return None
        return bytes(body)


def _split(authority: str) -> tuple[str, str | None]:
    """Its host and port. The host is empty if it is malformed."""
    found = _AUTHORITY.fullmatch(authority.lower())
    return (found[1] or found[2], found[3]) if found else ("", None)


def _is_address(host: str) -> bool:
    """Unlike a name, an address cannot be pointed at this machine by someone else."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
