"""`nyxsim send`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option


class Action(StrEnum):
    BUY = "buy"
    SELL = "sell"
    REPLACE = "replace"
    CANCEL = "cancel"
    STATUS = "status"


def _instruction(help: str, *flags: str) -> Any:
    return Option(*flags, help=help, rich_help_panel="Instructions")


def send(
    action: Annotated[Action, typer.Argument(metavar="ACTION", help="buy, sell, replace, cancel or status.")],
    words: Annotated[list[str] | None, typer.Argument(metavar="...", help="As above.")] = None,
    user: Annotated[str, Option(help="The logon id.")] = "DEFAULT",
    to: Annotated[str | None, Option(metavar="HOST:PORT", show_default="the dialect's port here")] = None,
    dialect: Annotated[str, Option(help="The protocol to speak.")] = "utp-eu",
    config: Annotated[Path | None, Option(help="The venue's settings, for its port and layouts.")] = None,
    wait: Annotated[float, Option(metavar="SECONDS", help="Watch for later fills this long.")] = 0,
    price_type: Annotated[str | None, _instruction("limit, market, market-to-limit or peg.")] = None,
    validity: Annotated[str | None, _instruction("day, ioc, fok or on-close.")] = None,
    expiry: Annotated[str | None, _instruction("HH:MM:SS in UTC, or YYYY-MM-DD.")] = None,
    min_size: Annotated[int | None, _instruction("The least that must trade on entry.")] = None,
    max_floor: Annotated[int | None, _instruction("What a reserve order shows.")] = None,
    passive: Annotated[bool | None, _instruction("Add liquidity or be refused.")] = None,
    cross: Annotated[bool | None, _instruction("Supply both sides.", "--cross")] = None,
    account: Annotated[str | None, _instruction("The account.")] = None,
    firm: Annotated[str | None, _instruction("The firm.")] = None,
) -> None:
    """Send one request and print the answers.

    \b
    nyxsim send buy|sell SIZE SYMBOL [PRICE]
    nyxsim send replace ID SIZE [PRICE]
    nyxsim send cancel|status ID

    ID is the order's ClOrdID. The exit status is 1 if the request is refused.
    """
    from nyxsim.cli.send_request import send_request

    instructions = {
        "price_type": price_type,
        "validity": validity,
        "expiry": expiry,
        "min_size": min_size,
        "max_floor": max_floor,
        "passive": passive,
        "cross": cross,
        "account": account,
        "firm": firm,
    }
    given = {name: value for name, value in instructions.items() if value is not None}
    if not send_request(
        action, words or [], given, user=user, to=to, dialect=dialect, config=config, wait=wait
    ):
        raise typer.Exit(1)
