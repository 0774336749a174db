"""The demos of the U.S. order types, on ArcaDirect."""

from nyxsim.cli.demo_stage import Stage

MARKET, CALL = "arca-options", "XYZ300118C00050000"


async def _away(s: Stage, story: str, bid: str, ask: str) -> None:
    s.control.set_away(MARKET, CALL, bid=bid, bid_size=10, ask=ask, ask_size=10)
    await s.tell(story)


async def blind(s: Stage) -> None:
    """A PNP Blind order hides while it locks or crosses the away quote"""
    s.watch(MARKET, CALL)
    await _away(s, "Other exchanges quote the call at 1.00 to 1.10.", "1.00", "1.10")
    await s.step(
        "Alice bids 1.20 for 10, through their offer. It neither routes nor shows: it goes blind (BLD-1).",
        s.alice.buy(CALL, 10, "1.20", blind=True),
    )
    await s.step(
        "Bob sells 4 at 1.00 and finds it, working at the away offer (BLD-4).", s.bob.sell(CALL, 4, "1.00")
    )
    await _away(s, "The away offer rises to 1.15. The order follows it, still unseen.", "1.00", "1.15")
    await s.step("So Bob's next 2 trade at 1.15.", s.bob.sell(CALL, 2, "1.00"))
    await _away(s, "At 1.25 the offer is clear of its limit, and it is displayed (BLD-2).", "1.00", "1.25")
    await _away(s, "The offer comes back. Once displayed, it stands its ground (BLD-3).", "1.00", "1.10")


async def light(s: Stage) -> None:
    """A PNP Light Only order trades with displayed interest alone"""
    s.watch(MARKET, CALL)
    await _away(s, "Other exchanges quote the call at 1.00 to 1.20.", "1.00", "1.20")
    await s.step("Bob offers 20 at 1.10, and shows 5.", s.bob.sell(CALL, 20, "1.10", max_floor=5))
    await s.step(
        "Alice's Light bid for 8 would reach the hidden part, so it is cancelled whole (LIT-2).",
        s.alice.buy(CALL, 8, "1.10", light=True),
    )
    await s.step("One for 5 needs only what is shown, and trades.", s.alice.buy(CALL, 5, "1.10", light=True))
    await _away(s, "The away offer drops to 1.05, which is now the best.", "1.00", "1.05")
    await s.step(
        "A Light bid that is marketable against it is cancelled, and does not route (LIT-1).",
        s.alice.buy(CALL, 5, "1.10", light=True),
    )
    await s.step("One that is not marketable posts (LIT-3).", s.alice.buy(CALL, 5, "1.00", light=True))


async def alo(s: Stage) -> None:
    """An Adding Liquidity Only order rests or is refused"""
    s.watch(MARKET, CALL)
    await _away(s, "Other exchanges quote the call at 1.00 to 1.20.", "1.00", "1.20")
    await s.refused(
        "Alice's ALO bid at 1.20 would lock their offer (ALO-2).", s.alice.buy(CALL, 10, "1.20", alo=True)
    )
    await s.step("Bob offers 10 at 1.15.", s.bob.sell(CALL, 10, "1.15"))
    await s.refused("An ALO bid at 1.15 would take it (ALO-2).", s.alice.buy(CALL, 10, "1.15", alo=True))
    await s.refused(
        "ALO is for day limit orders only (ALO-1).", s.alice.buy(CALL, 10, "1.05", alo=True, validity="ioc")
    )
    bid = await s.step("A day bid at 1.05 rests.", s.alice.buy(CALL, 10, "1.05", alo=True))
    await s.refused("A replace meets the same test (ALO-2).", s.alice.replace(bid, price="1.15"))
    await s.step("Bob sells to it, and Alice has added liquidity.", s.bob.sell(CALL, 10, "1.05"))


async def wait(s: Stage) -> None:
    """A WAIT order is held for one second, and then meets the market as it is"""
    s.watch(MARKET, CALL)
    offer = await s.step("Bob offers 10 at 1.10.", s.bob.sell(CALL, 10, "1.10"))
    await s.step(
        "Alice's WAIT bid for 15 at 1.10 is acknowledged, but neither trades nor shows (WAI-1).",
        s.alice.buy(CALL, 15, "1.10", wait=True),
    )
    s.control.advance(0.5)
    await s.step("Half a second on, Bob lowers his offer to 1.05.", s.bob.replace(offer, price="1.05"))
    s.control.advance(0.5)
    await s.tell("The second is up. The bid is released, buys at the new price, and posts the rest.")
    held = await s.step(
        "Bob sends a WAIT offer that would trade with it.", s.bob.sell(CALL, 5, "1.10", wait=True)
    )
    await s.step("He can cancel it while it is held.", s.bob.cancel(held))


async def plus(s: Stage) -> None:
    """A PNP Plus complex order follows its legs both ways, and never trades with them"""
    a, b = CALL, "XYZ300118C00045000"
    spread = f"B1-{b}_S1-{a}"
    s.watch(MARKET, spread)
    await s.bob.buy(a, 10, "2.00")
    await s.bob.sell(a, 10, "2.20")
    await s.bob.buy(b, 10, "3.10")
    offer = await s.step(
        "Bob quotes call A at 2.00 to 2.20, and call B at 3.10 to 3.40. To buy B and sell A costs 1.40.",
        s.bob.sell(b, 10, "3.40"),
    )
    await s.step(
        "Alice bids 1.50 for 5 of that spread, PNP Plus. It works one MPV clear, at 1.35 (PLS-2).",
        s.alice.buy(spread, 5, "1.50", plus=True),
    )
    bid = await s.step("A's bid rises to 2.10, and it backs off to 1.25 (PLS-3).", s.bob.buy(a, 10, "2.10"))
    await s.step("That bid is cancelled, and it comes back to 1.35.", s.bob.cancel(bid))
    await s.step(
        "B's offer rises to 3.70. It follows as far as its limit.", s.bob.replace(offer, price="3.70")
    )
    await s.step(
        "Bob sells 2 of the spread at 1.45, PNP Plus. They trade at 1.50, leg by leg (PLS-4).",
        s.bob.sell(spread, 2, "1.45", plus=True),
    )


PLAYS = [blind, light, alo, wait, plus]
