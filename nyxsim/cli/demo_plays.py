"""The demos. To add one, write a function whose docstring is its title, and list it under its dialect."""

from nyxsim.cli import demo_everyday_plays, demo_us_plays, demo_warrant_plays
from nyxsim.cli.demo_stage import Demo, Stage

SHARE = "FR0000120271"


async def limit(s: Stage) -> None:
    """A limit order rests, trades, is replaced and is cancelled"""
    bid = await s.step("Alice bids for 100 at 10.00.", s.alice.buy(SHARE, 100, "10.00"))
    await s.step("Bob sells 40 at 9.99, and gets the resting price (GEN-1).", s.bob.sell(SHARE, 40, "9.99"))
    await s.step(
        "Alice moves to 80 at 10.01. The total counts the 40 that have filled (GEN-2).",
        s.alice.replace(bid, 80, "10.01"),
    )
    await s.step("She asks how the order stands: 40 are left.", s.alice.status(bid))
    await s.step("She cancels them.", s.alice.cancel(bid))


async def passive(s: Stage) -> None:
    """A Passive order adds liquidity or is refused"""
    await s.step("Bob offers 100 at 10.05.", s.bob.sell(SHARE, 100, "10.05"))
    bid = await s.step(
        "Alice's Passive bid at 10.00 cannot trade, so it rests (PAS-1).",
        s.alice.buy(SHARE, 100, "10.00", passive=True),
    )
    await s.refused("One at 10.05 would trade (PAS-1).", s.alice.buy(SHARE, 100, "10.05", passive=True))
    await s.refused(
        "So would her first bid, moved to 10.05. It stays as it was (GEN-3).",
        s.alice.replace(bid, price="10.05"),
    )
    await s.refused(
        "A market order cannot be Passive (PAS-2).",
        s.alice.buy(SHARE, 100, price_type="market", passive=True),
    )
    await s.refused(
        "Nor can one that is valid for closing (PAS-3).",
        s.alice.buy(SHARE, 100, "10.00", validity="on-close", passive=True),
    )
    await s.refused(
        "Nor one with a minimum quantity (PAS-4).",
        s.alice.buy(SHARE, 100, "10.00", min_size=50, passive=True),
    )
    await s.step("Once it rests, a Passive order trades as any other.", s.bob.sell(SHARE, 100, "10.00"))
    s.control.set_phase("europe", SHARE, "halted")
    await s.tell("The exchange halts the share.")
    await s.refused(
        "A Passive order needs continuous trading (PAS-5).", s.alice.buy(SHARE, 100, "10.00", passive=True)
    )


async def reserve(s: Stage) -> None:
    """A reserve order shows only a part of its size"""
    await s.step(
        "Alice offers 500 at 10.00, and shows 100.", s.alice.sell(SHARE, 500, "10.00", max_floor=100)
    )
    await s.step("She offers 50 more in a plain order, behind it.", s.alice.sell(SHARE, 50, "10.00"))
    await s.step(
        "Bob buys 200. All that is shown trades first, 100 and 50, and then 50 that were hidden (GEN-4).",
        s.bob.buy(SHARE, 200, "10.00"),
    )


async def market(s: Stage) -> None:
    """A market order sweeps the book, and a market-to-limit order stops at the best price"""
    for size, price in ((100, "10.01"), (100, "10.02"), (100, "10.03")):
        await s.step(f"Alice offers {size} at {price}.", s.alice.sell(SHARE, size, price))
    await s.step(
        "Bob's market order for 150 trades at two prices (EUR-2).", s.bob.buy(SHARE, 150, price_type="market")
    )
    order = await s.step(
        "His market-to-limit order for 80 takes the 50 at 10.02, and leaves 10.03 alone (EUR-1).",
        s.bob.buy(SHARE, 80, price_type="market-to-limit"),
    )
    await s.step("The other 30 now rest at 10.02.", s.bob.status(order))


async def peg(s: Stage) -> None:
    """A peg follows the best limit on its own side"""
    low = await s.step("Bob bids for 100 at 10.00.", s.bob.buy(SHARE, 100, "10.00"))
    pegged = await s.step("Alice pegs a bid for 50 to it (EUR-3).", s.alice.buy(SHARE, 50, price_type="peg"))
    await s.step("Bob raises his bid to 10.02.", s.bob.replace(low, price="10.02"))
    await s.step("The peg has followed without a message, as its status shows.", s.alice.status(pegged))
    await s.step("Bob cancels. With nothing left to follow, the peg is cancelled too.", s.bob.cancel(low))


async def cross(s: Stage) -> None:
    """A guaranteed cross supplies both sides of a trade"""
    await s.step("Bob bids at 10.00.", s.bob.buy(SHARE, 100, "10.00"))
    await s.step("He offers at 10.04.", s.bob.sell(SHARE, 100, "10.04"))
    await s.step(
        "Alice crosses 500 at 10.02. She gets both fills, and Bob's orders are untouched (EUR-4).",
        s.alice.buy(SHARE, 500, "10.02", cross=True),
    )
    await s.refused("10.05 is outside the best bid and offer.", s.alice.buy(SHARE, 500, "10.05", cross=True))


async def auction(s: Stage) -> None:
    """A whole day: the opening auction, continuous trading, the closing auction and trading at last"""

    async def phase(name: str, story: str) -> None:
        s.control.set_phase("europe", SHARE, name)
        await s.tell(story)

    s.watch("europe", SHARE)
    await phase("pre-opening", "The day starts with a call: orders gather, and nothing trades (EUR-7).")
    await s.step("Alice bids for 100 at 10.05.", s.alice.buy(SHARE, 100, "10.05"))
    await s.step("Bob offers 60 at 9.95. The book is crossed, and waits.", s.bob.sell(SHARE, 60, "9.95"))
    await phase(
        "continuous",
        "The opening auction trades 60. Below 10.05 Alice's better bid would be left unfilled (AUC-1).",
    )
    await s.step("Bob sells her the other 40 at once.", s.bob.sell(SHARE, 40, "10.05"))
    await s.step(
        "Alice's bid for 80 at 10.10 is valid for closing, so it sleeps.",
        s.alice.buy(SHARE, 80, "10.10", validity="on-close"),
    )
    await phase("closing-call", "The closing call wakes it.")
    await s.step("Bob offers 100 at 10.08.", s.bob.sell(SHARE, 100, "10.08"))
    await phase("trading-at-last", "The closing auction trades 80 at 10.08.")
    await s.refused("From now on, no other price will do.", s.alice.buy(SHARE, 10, "10.09"))
    await s.step("Alice buys 10 more at the closing price.", s.alice.buy(SHARE, 10, "10.08"))
    await phase("closed", "The close ends Bob's last 10 (GEN-7).")
    await s.refused("Alice is too late.", s.alice.buy(SHARE, 10, "10.08"))


_PLAYS = {
    "utp-eu": [limit, passive, reserve, market, peg, cross, auction, *demo_warrant_plays.PLAYS],
    "arcadirect": [*demo_us_plays.PLAYS, *demo_everyday_plays.PLAYS],
}
DEMOS = {
    play.__name__.replace("_", "-"): Demo(play, dialect)
    for dialect, plays in _PLAYS.items()
    for play in plays
}
