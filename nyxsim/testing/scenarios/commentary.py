"""Each message of a scenario, explained."""

from collections.abc import Collection, Iterator

from nyxsim.clients import Message, Prompt, Side
from nyxsim.engine.warrants import AskReason
from nyxsim.exchange.operator import Operator
from nyxsim.protocols.trading import Amendment, Event, QuoteAck, Refusal
from nyxsim.testing.scenarios.checks import is_strategy, observe
from nyxsim.testing.scenarios.model import Level, Listing
from nyxsim.testing.scenarios.player import Player

_EVENTS = {
    Event.ACCEPTED: "Order {} is accepted.",
    Event.REPLACED: "The order is replaced, and its id is {}.",
    Event.CANCELLED: "What was left of order {} is cancelled.",
    Event.EXPIRED: "Order {} has expired.",
    Event.SELF_TRADE: "Order {} is cut, so that it does not trade with its own firm.",
    Event.DESCRIBED: "This is how order {} stands.",
}
_ROLES = {
    "added": " It was resting.",
    "removed": " It came in and took.",
    "auction": " It was an auction.",
    "routed": " It traded on an away market.",
}
_PROMPTS = {
    None: "A Request For Execution: something could trade. It tells no side, price or size.",
    AskReason.CANCELLED: "An Ask For Quote, because the quote was cancelled.",
    AskReason.NO_QUOTE: "An Ask For Quote, because there is none for the opening.",
    AskReason.FULLY_TRADED: "An Ask For Quote, because a side has fully traded.",
    AskReason.OPENING_OUTSIDE: "An Ask For Quote, because the opening price is outside the quote.",
}
_OTHERS = {
    "Cancel Ack": "The cancel has arrived, and is pending.",
    "Replace Ack": "The replace has arrived, and is pending.",
    "Trading Session Status": "The trading phase has changed.",
}


def conversation(players: Collection[Player]) -> Iterator[str]:
    """The messages since the last call, starting with the user who acted."""
    width = max((len(player.name) for player in players), default=0)
    for player in sorted(players, key=lambda player: not any(sent for _, sent in player.tape)):
        for message, sent in player.tape:
            yield f"  {player.name:<{width}} {'->' if sent else '<-'} {message}"
            if not sent:
                yield f"{'':{width + 6}}{_explain(message, player)}"
        player.tape.clear()


def public_view(control: Operator, listing: Listing) -> Iterator[str]:
    book = observe(control, "displayed", listing)
    if is_strategy(listing):
        derived = observe(control, "derived", listing)
        yield f"  derived:   bid {derived['bid'] or 'none'} | offered {derived['offer'] or 'none'}"
    elif listing.market in ("europe", "warrants"):
        yield f"  phase:     {book['phase']}"
    else:
        away = observe(control, "away", listing)
        yield f"  away:      {_quote(away['bids'], away['offers'])}"
    yield f"  displayed: {_quote(book['bids'], book['offers'])}"


def _quote(*sides: list[Level]) -> str:
    bids, asks = (
        ", ".join(f"{size} at {'market' if price is None else price}" for price, size in side) or "none"
        for side in sides
    )
    return f"bid {bids} | offered {asks}"


def _explain(message: Message, player: Player) -> str:
    try:
        news = player.translator.read(message)
    except (KeyError, ValueError):
        return "It cannot be understood."
    if news is None and message.fields.get("150") in ("6", "E"):
        return "The request has arrived, and is pending."
    if news is None:
        return _OTHERS.get(message.layout.title, f"{message.layout.title}.")
    if isinstance(news, Refusal):
        return f"Refused with {news.code or repr(news.text)}. Nothing has changed."
    if isinstance(news, QuoteAck):
        return f"Quote {news.id} is accepted."
    if isinstance(news, Prompt):
        return _PROMPTS[news.reason]
    if isinstance(news, Amendment):
        return f"Trade {news.exec_id} is {'corrected' if news.size else 'busted'}."
    if news.leg is not None and news.fill is None:
        return f"{_EVENTS[news.event].format(news.client_id)} This report is for leg {news.leg}."
    if news.blind:
        return f"Order {news.client_id} is accepted, and LiquidityIndicator 2 says that it went blind."
    if fill := news.fill:
        verb = "buys" if fill.side is Side.BUY else "sells"
        what = "Quote" if any(quote.id == news.client_id for quote in player.client.quotes) else "Order"
        return f"{what} {news.client_id} {verb} {fill.size} at {fill.price}.{_ROLES.get(fill.liquidity, '')}"
    return _EVENTS[news.event].format(news.client_id)
