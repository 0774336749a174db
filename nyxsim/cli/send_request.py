"""The work of `nyxsim send`: read the words, make the request, print the conversation."""

import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from datetime import time as time_of_day
from pathlib import Path
from typing import Any

from nyxsim.cli.addresses import read_address
from nyxsim.clients import (
    ClientError,
    Instructions,
    IssuerClient,
    Message,
    Order,
    Quote,
    Rejected,
    Side,
    TimedOut,
)
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError

_FORMS = {
    "buy": "SIZE SYMBOL [PRICE]",
    "sell": "SIZE SYMBOL [PRICE]",
    "replace": "ID SIZE [PRICE]",
    "cancel": "ID",
    "cancel-all": "",
    "status": "ID",
    "quote": "SIZE SYMBOL BID|none OFFER|none",
}
_FLAGS = {
    **dict.fromkeys(("buy", "sell", "replace"), tuple(Instructions.__annotations__)),
    "cancel": (),
    "cancel-all": ("firm",),
    "status": (),
    "quote": ("offer_size",),
}
_LONGEST_WATCH = 86_400


def send_request(
    action: str,
    words: list[str],
    instructions: dict[str, Any],
    *,
    user: str,
    to: str | None,
    dialect: str,
    config: Path | None,
    watch: float,
) -> bool:
    """Whether the exchange took it."""
    request = _request(action, words, instructions)
    if not 0 <= watch <= _LONGEST_WATCH:
        raise InputError(f"--watch takes 0 to {_LONGEST_WATCH} seconds, not {watch}")
    settings = None
    if config:
        from nyxsim.exchange import load_settings

        settings = load_settings(config)
    # The client's thread only notes the lines: a closed pipe must be met on this one.
    lines: deque[str] = deque()

    def note(message: Message, sent: bool) -> None:
        if client.connected and message.layout.title not in ("Heartbeat", "Test Request", "Logout"):
            lines.append(f"{'->' if sent else '<-'} {message}")

    def show() -> None:
        while lines:
            print(lines.popleft(), flush=True)

    # With no status request, only the replay of long reports can describe an order to a later command.
    verbose = dialect in DIALECTS and not DIALECTS[dialect]().translator().asks_status
    host, port = (None, None) if to is None else read_address(to)
    client = IssuerClient(user, host, port, dialect=dialect, settings=settings, verbose=verbose, trace=note)
    try:
        with client:
            try:
                results = request(client)
                deadline = time.monotonic() + watch
                with suppress(TimedOut, KeyboardInterrupt):
                    while (
                        any(isinstance(each, Quote) or not each.done for each in results)
                        and (left := deadline - time.monotonic()) > 0
                    ):
                        show()
                        client.next_message(timeout=left)
            finally:
                show()
    except Rejected as rejected:
        code = f"{rejected.code} " if rejected.code else ""
        print(f"nyxsim: refused: {code}{rejected.text!a}", file=sys.stderr)
        return False
    except ClientError as error:
        raise InputError(str(error)) from None
    show()
    for each in results:
        if isinstance(each, Quote):
            _sum_up_quote(each)
        else:
            _sum_up_order(each)
    return True


def _sum_up_order(order: Order) -> None:
    left_over = "" if order.leaves is None else f", {order.leaves} left"
    blind = "; it went blind" if order.blind else ""
    print(f"order {order.client_id} is {order.status}: {order.filled} filled{left_over}{blind}")
    for at, leg in enumerate(order.legs):
        fills = ", ".join(f"{fill.size} at {fill.price}" for fill in order.fills if fill.leg == at)
        print(f"  {leg.side.name.lower()} {leg.ratio} {leg.symbol}: {fills or 'no fills'}")


def _sum_up_quote(quote: Quote) -> None:
    bought, sold = (sum(fill.size for fill in quote.fills if fill.side is side) for side in Side)
    print(f"quote {quote.id} bought {bought} and sold {sold}; it ends with this command (see --watch)")


def _request(
    action: str, words: list[str], instructions: dict[str, Any]
) -> Callable[[IssuerClient], Sequence[Order | Quote]]:
    names = _FORMS[action].split()
    usage = f"write: nyxsim send {action} {_FORMS[action]}".rstrip()
    if not sum(not name.startswith("[") for name in names) <= len(words) <= len(names):
        raise InputError(usage)
    given: dict[str, Any] = dict(zip(names, words, strict=False))
    for name in given.keys() & {"ID", "SIZE"}:
        try:
            given[name] = int(given[name])
        except ValueError:
            raise InputError(f"{name} must be a whole number, not {given[name]!r}; {usage}") from None
    for name in instructions:
        if name not in _FLAGS[action]:
            raise InputError(f"{action} takes no --{name.replace('_', '-')}")
    if action == "quote":
        bid, offer = (None if word == "none" else word for word in words[2:])
        return lambda client: [client.quote(given["SYMBOL"], given["SIZE"], bid, offer, **instructions)]
    if "SIZE" not in given:
        if action == "cancel-all":
            return lambda client: client.cancel_all(**instructions)
        return lambda client: [getattr(client, action)(given["ID"])]
    if "expiry" in instructions:
        instructions = instructions | {"expiry": _expiry(instructions["expiry"])}
    arguments = given.get("SYMBOL", given.get("ID")), given["SIZE"], given.get("[PRICE]")
    return lambda client: [getattr(client, action)(*arguments, **instructions)]


def _expiry(text: str) -> time_of_day | date:
    try:
        return time_of_day.fromisoformat(text) if ":" in text else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--expiry takes HH:MM:SS in UTC or YYYY-MM-DD, not {text!r}") from None
