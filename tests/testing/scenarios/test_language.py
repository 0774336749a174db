import re
from pathlib import Path

import pytest

from nyxsim.protocols.trading import Instructions
from nyxsim.testing.scenarios import load, play, shipped
from nyxsim.testing.scenarios.parser import parse
from nyxsim.testing.scenarios.words import Words
from nyxsim.textfile import InputError

HEAD = "scenario 1\nuser A\nuser B\n"
TRADE = "A buys 100 X at 10 as bid\nB sells 40 X at 9\n"
FROM_NOTICES = {
    "GEN": [3], "PAS": range(1, 7), "OPT": [5], "BLD": [1, 2, 3, 6], "LIT": [1, 2, 3], "ALO": [1, 2],
    "WAI": [1], "CPX": [1, 6], "PLS": range(1, 5), "WAR": [*range(1, 10), 11, 12, 14],
}  # fmt: skip


def test_every_rule_of_the_notices_ships_as_a_scenario():
    """The tests of the demos and the captures play them."""
    covered = {rule for path in shipped().values() for rule in load(path).rules}
    assert {f"{kind}-{n}" for kind, numbers in FROM_NOTICES.items() for n in numbers} <= covered


async def test_the_example_of_the_manual_passes_and_gives_its_trade():
    manual = (Path(__file__).parents[3] / "docs/scenarios.md").read_text()
    result = await play(parse(re.search(r"```scenario\n(.*?)```", manual, re.S)[1], "manual"))
    assert (result.mismatch, result.checked) == (None, 2)
    assert [(t.size, t.price, t.buyer.user) for t in result.trades] == [(4, "1.10", "ALICE")]


@pytest.mark.parametrize(
    ("line", "difference"),
    [
        ("expect A filled 41 at 10", ("size", "41", "40")),
        ("expect A filled 40 at 9", ("price", "9", "10.00")),
        ("expect B filled 40 added", ("liquidity", "added", "removed")),
        ("expect A cancelled", ("news", "cancelled", "filled size=40 price=10.00 liquidity=added")),
        ("expect A nothing", ("news", "nothing", "filled size=40 price=10.00 liquidity=added")),
        ("expect A disconnected", ("connection", "disconnected", "connected")),
        ("expect A message 2 LastShares=4", ("LastShares", "4", "40")),
        ("expect displayed X 10 x 100 / none", ("bids", "10 x 100", "10.00 x 60")),
        ("expect hidden X 10 x 60 / none", ("bids", "10 x 60", "none")),
        ("expect trades none", ("trades", "none", "40 at 10.00")),
        ("expect phase X halted", ("phase", "halted", "continuous")),
        ("bust trade 2", ("step", "it to be carried out", "that there is no such trade: there have been 1")),
    ],
)
async def test_a_mismatch_names_its_line_and_field(line, difference):
    wrong = (await play(parse(HEAD + TRADE + line, "f"))).mismatch
    assert (wrong.line, wrong.field, wrong.expected, wrong.found) == (6, *difference)


async def test_a_fill_of_another_order_is_a_mismatch():
    text = HEAD + "A buys 1 X at 9 as low\n" + TRADE + "expect A filled 40 for low"
    assert str((await play(parse(text, "f"))).mismatch) == "f: line 7: order: expected low, found bid"


@pytest.mark.parametrize("after", ["", "wait 1 s"])
async def test_a_refusal_must_be_expected(after):
    wrong = (await play(parse(HEAD + "A buys 0 X at 10\n" + after, "f"))).mismatch
    assert (wrong.line, wrong.expected) == (4, "no refusal")


async def test_faults_follow_the_manual_clock():
    steps = """fault A reject_orders = 1, reject_code = 7, reject_text = "No, thanks"
        A buys 1 X at 10
        expect A refused 7 "No, thanks"
        fault A latency_seconds = 0.5
        A buys 1 X at 10
        expect A nothing
        wait 1 s
        expect A accepted"""
    assert (await play(parse(HEAD + steps, "f"))).mismatch is None


async def test_another_dialect_gives_the_trades_and_skips_messages():
    text = HEAD.replace("user A", "user A on arcadirect") + "A buys 1 FR0000120271 at 10"
    with pytest.raises(InputError, match="line 4: FR0000120271 is on europe"):
        parse(text, "f")
    text += "\nexpect A message a.1 ClOrdID=9\nB sells 1 FR0000120271 at 10"
    result = await play(parse(text, "f", "utp-eu"))
    assert (result.mismatch, result.skipped, [t.size for t in result.trades]) == (None, 1, [1])


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("C buys 1 X at 1", r"a user or a statement \(A, B, "),
        ("A buy 1 X at 1", "buys, sells"),
        ("A buys 1,000 X at 1", "a size such as 100, found '1,000'"),
        ("A buys 1 X at 10,05", "a price such as 10.05, found '10,05'"),
        ("A buys 1 X", "needs a price"),
        ("A buys 1 X at 1 blnd", "an instruction .*blind"),
        ("A buys 1 X at 1 blind", "blind"),
        ("A buys 1 X at 1 ioc day", "validity is given twice"),
        ("A buys 1 X at 1 until noon", "HH:MM:SS"),
        ("A cancels bid", "named with `as`"),
        ("away X 1 x 1 / none", "only the U.S. markets"),
        ("phase X lunch", "pre-opening"),
        ("wait 1", "ms, s, min, h"),
        ("wait -1 s", "0 or more"),
        ("set sessions.throtle = 1", "throttle"),
        ('set host = "localhost"', "remove this line"),
        ("fault A latency", "KEY = VALUE"),
        ("expect A message 2 Shares=1", "LastShares"),
        ('expect A refused "x', "no end"),
        ("user A", "is taken"),
    ],
)
def test_a_mistake_names_its_line_and_what_would_be_right(line, advice):
    with pytest.raises(InputError, match=f"^f: line 4: .*{advice}"):
        parse(HEAD + line, "f")


@pytest.mark.parametrize(
    ("text", "advice"),
    [("", "nothing to play"), ("user A", "`scenario 1`"), ("scenario 2", "version 1, not 2")],
)
def test_the_version_comes_first(text, advice):
    with pytest.raises(InputError, match=advice):
        parse(text, "f")


def test_every_instruction_of_the_clients_has_words():
    flags = [name.replace("_", "-") for name, kind in Instructions.__annotations__.items() if kind is bool]
    valued = "peg ioc until 15:01:00 min-size 1 max-floor 1 stop 1 peg-offset -1 self-trade x account x"
    given = Words(f"{' '.join(flags)} {valued} firm x market-maker x").instructions()
    assert {*given, "market"} == set(Instructions.__annotations__)
