"""The demos of the warrants market."""

from nyxsim.cli.demo_stage import Stage

WARRANT = "FRWARRANT001"


async def _time_out(s: Stage, story: str) -> None:
    s.control.advance("0.6")
    await s.tell(story)


async def rfe(s: Stage) -> None:
    """A Request For Execution lets the issuer refresh its quote before anything trades"""
    issuer = await s.issuer()
    s.watch("warrants", WARRANT)
    await s.step("The issuer quotes 1000 at 1.00 to 1.02.", issuer.quote(WARRANT, 1000, "1.00", "1.02"))
    await s.step("Alice would pay 1.05 for 200. Matching waits (WAR-7).", s.alice.buy(WARRANT, 200, "1.05"))
    await s.step(
        "The issuer answers with 1.01 to 1.03, and Alice gets the fresh price (WAR-8, WAR-10).",
        issuer.quote(WARRANT, 1000, "1.01", "1.03"),
    )
    await s.step("Bob sells 300 at the market.", s.bob.sell(WARRANT, 300, price_type="market"))
    await _time_out(s, "No answer comes in 0.6 s, so he trades on the last quote (WAR-8, WAR-9).")


async def reservation(s: Stage) -> None:
    """A warrant trades only while its issuer is present"""
    issuer = await s.issuer()
    s.watch("warrants", WARRANT)
    await s.step("With no quote, Alice's bid can only rest (WAR-1).", s.alice.buy(WARRANT, 50, "1.01"))
    await s.step("Bob's offer matches it, but nothing trades (WAR-2).", s.bob.sell(WARRANT, 50, "1.01"))
    await s.step("A quote opens the warrant at once (WAR-3).", issuer.quote(WARRANT, 100, "1.00", "1.02"))
    await s.step("Alice asks for the whole offer.", s.alice.buy(WARRANT, 100, "1.02"))
    await _time_out(s, "She gets it after 0.6 s, and the warrant is reserved (WAR-3).")
    await s.refused("A quote for 99 is too small (WAR-2).", issuer.quote(WARRANT, 99, "1.01", "1.03"))
    await s.step("One for 100 reopens the warrant.", issuer.quote(WARRANT, 100, "1.01", "1.03"))
    await s.step("The issuer cancels it, which reserves the warrant again.", issuer.cancel_quote(WARRANT))


async def bid_only(s: Stage) -> None:
    """When the issuer only bids, a virtual offer caps the price"""
    issuer = await s.issuer()
    s.watch("warrants", WARRANT)
    await s.step(
        "The issuer has sold out, and only bids 1.00. The virtual offer is 10% higher, at 1.10 (WAR-5).",
        issuer.quote(WARRANT, 1000, bid="1.00"),
    )
    await s.step("Bob offers 100 at 1.15.", s.bob.sell(WARRANT, 100, "1.15"))
    await s.step("Alice would pay that, but it is above 1.10 (WAR-4).", s.alice.buy(WARRANT, 100, "1.15"))
    await s.step(
        "A bid of 1.05 lifts the virtual offer to 1.16, and they trade.",
        issuer.quote(WARRANT, 1000, bid="1.05"),
    )
    await s.step("A two-sided quote ends the state (WAR-6).", issuer.quote(WARRANT, 1000, "1.05", "1.07"))


PLAYS = [rfe, reservation, bid_only]
