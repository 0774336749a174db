"""The demos of the everyday U.S. orders, on ArcaDirect."""

from nyxsim.cli.demo_stage import Stage
from nyxsim.cli.demo_us_plays import CALL, MARKET

SHARE = "XYZ"


async def _open(s: Stage, market: str, symbol: str, bid: str, ask: str) -> None:
    s.watch(market, symbol)
    s.control.set_away(market, symbol, bid=bid, ask=ask)
    await s.tell(f"Other exchanges quote 100 at {bid} to {ask}.")


async def route(s: Stage) -> None:
    """An equity order routes to the away quote, unless it is PNP or a sweep"""
    await _open(s, "arca-equities", SHARE, "9.98", "10.02")
    await s.step("Bob offers 100 at 10.01.", s.bob.sell(SHARE, 100, "10.01"))
    await s.step(
        "Alice's PNP bid for 200 at 10.02 takes them. The rest would lock, and is cancelled (PNP-1).",
        s.alice.buy(SHARE, 200, "10.02", pnp=True),
    )
    await s.step("Bob offers 100 at 10.03.", s.bob.sell(SHARE, 100, "10.03"))
    await s.step(
        "Her intermarket sweep buys them, past the away offer (OPT-3).",
        s.alice.buy(SHARE, 100, "10.03", sweep=True, validity="ioc"),
    )
    await s.step(
        "A plain bid for 300 at 10.02 routes for 100, and posts the rest (OPT-4).",
        s.alice.buy(SHARE, 300, "10.02"),
    )


async def immediate(s: Stage) -> None:
    """Fill-or-kill, IOC and NOW orders never rest"""
    await _open(s, MARKET, CALL, "1.00", "1.20")
    await s.step("Bob offers 10 at 1.10.", s.bob.sell(CALL, 10, "1.10"))
    await s.step(
        "Alice's fill-or-kill bid for 15 cannot fill, and changes nothing (GEN-5).",
        s.alice.buy(CALL, 15, "1.20", validity="fok"),
    )
    await s.step(
        "An IOC bid takes the 10, and does not route.", s.alice.buy(CALL, 15, "1.20", validity="ioc")
    )
    await s.step("A NOW bid does route.", s.alice.buy(CALL, 5, "1.20", now=True))


async def contingent(s: Stage) -> None:
    """A stop order waits for a trade, and an all-or-none order for its whole size"""
    await _open(s, MARKET, CALL, "1.00", "1.30")
    await s.step("Alice bids 1.20 for 5, with a stop at 1.10.", s.alice.buy(CALL, 5, "1.20", stop="1.10"))
    await s.step("She also bids 1.10 for 10, all or none.", s.alice.buy(CALL, 10, "1.10", all_or_none=True))
    await s.step("Bob sells 10 and fills it. The trade elects her stop.", s.bob.sell(CALL, 10, "1.10"))


async def undisplayed(s: Stage) -> None:
    """Midpoint, passive liquidity and market peg orders trade unseen"""
    await _open(s, "arca-equities", SHARE, "10.00", "10.04")
    await s.step("Alice hides a bid for 100 at 10.01.", s.alice.buy(SHARE, 100, "10.01", hidden=True))
    await s.step("Another works at the midpoint.", s.alice.buy(SHARE, 100, "10.04", price_type="midpoint"))
    await s.step(
        "A third follows the offer, one cent below it.",
        s.alice.buy(SHARE, 100, "10.04", price_type="market-peg", peg_offset="-0.01"),
    )
    await s.step("Bob sells 300 and finds them, best price first (GEN-1).", s.bob.sell(SHARE, 300, "10.01"))


async def amex(s: Stage) -> None:
    """Amex serves customers first, and shares the rest by size"""
    on = "amex-options"
    s.watch(on, CALL)
    await s.step("Alice's firm bids 1.00 for 10.", s.alice.buy(CALL, 10, "1.00", market=on))
    await s.step("It bids for 30 more.", s.alice.buy(CALL, 30, "1.00", market=on))
    await s.step("Her customer bids for 2, last.", s.alice.buy(CALL, 2, "1.00", market=on, customer=True))
    await s.step(
        "Bob sells 22. The customer gets 2, and the others 5 and 15 (OPT-2).",
        s.bob.sell(CALL, 22, "1.00", market=on),
    )


async def spread(s: Stage) -> None:
    """A complex order trades with its legs' markets, all legs or none"""
    a, b = CALL, "XYZ300118C00045000"
    s.watch(MARKET, name := f"B1-{b}_S1-{a}")
    await s.bob.buy(a, 10, "2.00")
    await s.step("Bob bids 2.00 for 10 of call A, and offers 4 of B at 3.40.", s.bob.sell(b, 4, "3.40"))
    await s.step(
        "Alice pays 1.40 to buy B and sell A, 5 times. 4 trade, and 1 rests (CPX-3).",
        s.alice.buy(name, 5, "1.40"),
    )


PLAYS = [route, immediate, contingent, undisplayed, amex, spread]
