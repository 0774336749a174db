"""The work of `nyxsim send`: read the words, make the request, print the conversation."""

import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from datetime import time as time_of_day
from pathlib import Path
from typing import Any

from nyxsim.clients import Client, ClientError, Message, Order, Rejected, TimedOut
from nyxsim.textfile import InputError

_FORMS = {
    "buy": "SIZE SYMBOL [PRICE]",
    "sell": "SIZE SYMBOL [PRICE]",
    "replace": "ID SIZE [PRICE]",
    "cancel": "ID",
    "status": "ID",
}
_LONGEST_WAIT = 86_400


def send_request(
    action: str,
    words: list[str],
    instructions: dict[str, Any],
    *,
    user: str,
    to: str | None,
    dialect: str,
    config: Path | None,
    wait: float,
) -> bool:
    """Whether the exchange took it."""
    request = _request(action, words, instructions)
    if not 0 <= wait <= _LONGEST_WAIT:
        raise InputError(f"--wait takes 0 to {_LONGEST_WAIT} seconds, not {wait}")
    settings = None
    if config:
        from nyxsim.exchange import load_settings

        settings = load_settings(config)
    # The client's thread only notes the lines: a closed pipe must be met on this one.
    lines: deque[str] = deque()

    def note(message: Message, sent: bool) -> None:
        if client.connected and message.layout.title not in ("Heartbeat", "Test Request"):
            lines.append(f"{'->' if sent else '<-'} {message}")

    def show() -> None:
        while lines:
            print(lines.popleft(), flush=True)

    client = Client(user, *_address(to), dialect=dialect, settings=settings, trace=note)
    try:
        with client:
            try:
                order = request(client)
                deadline = time.monotonic() + wait
                with suppress(TimedOut, KeyboardInterrupt):
                    while not order.done and (left := deadline - time.monotonic()) > 0:
                        show()
                        client.next_message(timeout=left)
            finally:
                show()
    except Rejected as rejected:
        print(f"nyxsim: refused: {rejected.code} {rejected.text!a}", file=sys.stderr)
        return False
    except ClientError as error:
        raise InputError(str(error)) from None
    show()
    left_over = "" if order.leaves is None else f", {order.leaves} left"
    print(f"order {order.client_id} is {order.status}: {order.filled} filled{left_over}")
    return True


def _request(action: str, words: list[str], instructions: dict[str, Any]) -> Callable[[Client], Order]:
    names = _FORMS[action].split()
    usage = f"write: nyxsim send {action} {_FORMS[action]}"
    if not sum(not name.startswith("[") for name in names) <= len(words) <= len(names):
        raise InputError(usage)
    given: dict[str, Any] = dict(zip(names, words, strict=False))
    for name in given.keys() & {"ID", "SIZE"}:
        try:
            given[name] = int(given[name])
        except ValueError:
            raise InputError(f"{name} must be a whole number, not {given[name]!r}; {usage}") from None
    if "SIZE" not in given:
        if instructions:
            raise InputError(f"{action} takes no --{next(iter(instructions)).replace('_', '-')}")
        return lambda client: (client.cancel if action == "cancel" else client.status)(given["ID"])
    if "expiry" in instructions:
        instructions = instructions | {"expiry": _expiry(instructions["expiry"])}
    arguments = given.get("SYMBOL", given.get("ID")), given["SIZE"], given.get("[PRICE]")
    return lambda client: getattr(client, action)(*arguments, **instructions)


def _expiry(text: str) -> time_of_day | date:
    try:
        return time_of_day.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--expiry takes HH:MM:SS in UTC or YYYY-MM-DD, not {text!r}") from None


def _address(to: str | None) -> tuple[str | None, int | None]:
    if to is None:
        return None, None
    host, _, port = to.rpartition(":")
    if not (host and port.isdecimal() and len(port) <= 5):
        raise InputError(f"--to takes HOST:PORT, such as 127.0.0.1:9001, not {to!r}")
    return host.strip("[]"), int(port)
