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
    CANCEL_ALL = "cancel-all"
    STATUS = "status"
    QUOTE = "quote"


def _instruction(help: str, *flags: str) -> Any:
    return Option(*flags, help=help, rich_help_panel="Instructions")


def _us(help: str, *flags: str) -> Any:
    return Option(*flags, help=help, rich_help_panel="Instructions for the U.S. markets")


def send(
    context: typer.Context,
    action: Annotated[Action, typer.Argument(metavar="ACTION", help="What to do, as above.")],
    words: Annotated[list[str] | None, typer.Argument(metavar="...", help="As above.")] = None,
    user: Annotated[str, Option(help="The logon id.")] = "GUEST",
    to: Annotated[str | None, Option(metavar="HOST:PORT", show_default="the dialect's port here")] = None,
    dialect: Annotated[str, Option(help="The protocol to speak, binary or FIX.")] = "utp-eu",
    config: Annotated[Path | None, Option(help="The venue's settings, for its port and layouts.")] = None,
    watch: Annotated[float, Option(metavar="SECONDS", help="Watch for later fills this long.")] = 0,
    offer_size: Annotated[int | None, Option(help="Of a quote.", show_default="SIZE")] = None,
    price_type: Annotated[
        str | None, _instruction("limit, market, market-to-limit, peg, market-peg or midpoint.")
    ] = None,
    validity: Annotated[str | None, _instruction("day, ioc, fok, on-open or on-close.")] = None,
    expiry: Annotated[str | None, _instruction("HH:MM:SS in UTC, or YYYY-MM-DD.")] = None,
    min_size: Annotated[int | None, _instruction("The least that must trade on entry.")] = None,
    max_floor: Annotated[int | None, _instruction("What a reserve order shows.")] = None,
    passive: Annotated[bool | None, _instruction("Add liquidity or be refused.")] = None,
    cross: Annotated[bool | None, _instruction("Supply both sides.", "--cross")] = None,
    account: Annotated[str | None, _instruction("The account.")] = None,
    firm: Annotated[str | None, _instruction("The firm.")] = None,
    short: Annotated[bool | None, _us("A short sale.", "--short")] = None,
    pnp: Annotated[bool | None, _us("Post No Preference: never route.", "--pnp")] = None,
    blind: Annotated[
        bool | None, _us("PNP Blind: hide while it locks or crosses the away quote.", "--blind")
    ] = None,
    light: Annotated[
        bool | None, _us("PNP Light Only: never trade with undisplayed interest.", "--light")
    ] = None,
    alo: Annotated[bool | None, _us("Adding Liquidity Only.", "--alo")] = None,
    wait: Annotated[bool | None, _us("A WAIT order: held for one second.", "--wait")] = None,
    plus: Annotated[
        bool | None, _us("PNP Plus: a complex order that stays clear of its legs.", "--plus")
    ] = None,
    sweep: Annotated[bool | None, _us("An intermarket sweep.", "--sweep")] = None,
    now: Annotated[bool | None, _us("An IOC that may route.", "--now")] = None,
    all_or_none: Annotated[bool | None, _us("Trade in full or not at all.", "--all-or-none")] = None,
    hidden: Annotated[bool | None, _us("Passive liquidity: never displayed.", "--hidden")] = None,
    avoids_midpoint: Annotated[
        bool | None, _us("Never trade with a midpoint order.", "--avoids-midpoint")
    ] = None,
    stop: Annotated[str | None, _us("The stop price.")] = None,
    peg_offset: Annotated[str | None, _us("Added to the price that a peg follows.")] = None,
    self_trade: Annotated[str | None, _us("cancel-newer, cancel-older, cancel-both or decrement.")] = None,
    market: Annotated[str | None, _us("arca-equities, arca-options or amex-options.")] = None,
    customer: Annotated[bool | None, _us("An option order of a customer.", "--customer")] = None,
    market_maker: Annotated[str | None, _us("The market maker's id, on options.")] = None,
) -> None:
    """Send one request and print the answers.

    \b
    nyxsim send buy|sell SIZE SYMBOL [PRICE]
    nyxsim send replace ID SIZE [PRICE]
    nyxsim send cancel|status ID
    nyxsim send cancel-all [--firm FIRM]
    nyxsim send quote SIZE SYMBOL BID|none OFFER|none

    SYMBOL may be a strategy: B1-XYZ300118C00050000_S1-XYZ300118C00055000.
    Put -- before a PRICE that is below zero.
    A quote stands only while the command runs: give it --watch.
    ID is the order's ClOrdID. The exit status is 1 if the request is refused.
    """
    from nyxsim.cli.send_request import send_request
    from nyxsim.protocols.trading import Instructions

    flags = context.params
    names = (*Instructions.__annotations__, "offer_size")
    given = {name: flags[name] for name in names if flags[name] is not None}
    if not send_request(
        action, words or [], given, user=user, to=to, dialect=dialect, config=config, watch=watch
    ):
        raise typer.Exit(1)
