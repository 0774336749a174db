import re
import subprocess
import sys
from decimal import Decimal

import pytest

from nyxsim.cli.demo import demo
from nyxsim.cli.demo_plays import DEMOS
from nyxsim.textfile import InputError

# The buying side of each trade, and the code of each refusal.
OUTCOMES = {
    "limit": (["40 at 10.00"], []),
    "passive": (["100 at 10.00"], [20443, 20443, 20195, 20293, 20238, 20417]),
    "reserve": (["100 at 10.00", "50 at 10.00", "50 at 10.00"], []),
    "market": (["100 at 10.01", "50 at 10.02", "50 at 10.02"], []),
    "peg": ([], []),
    "cross": (["500 at 10.02"], [29202]),
    "auction": (["60 at 10.05", "40 at 10.05", "80 at 10.08", "10 at 10.08"], [29117, 29115]),
    "rfe": (["200 at 1.03", "300 at 1.01"], []),
    "reservation": (["50 at 1.01", "100 at 1.02"], [29307]),
    "bid-only": (["100 at 1.15"], []),
    "blind": (["4 at 1.10", "2 at 1.15"], []),
    "light": (["5 at 1.10"], []),
    "alo": (["10 at 1.05"], []),
    "wait": (["10 at 1.05"], []),
    "plus": (["2 at A", "2 at B"], []),
    "route": (["100 at 10.01", "100 at 10.03", "100 at 10.02"], []),
    "immediate": (["10 at 1.10", "5 at 1.20"], []),
    "contingent": (["10 at 1.10"], []),
    "undisplayed": (["100 at 10.03", "100 at 10.02", "100 at 10.01"], []),
    "amex": (["2 at 1.00", "5 at 1.00", "15 at 1.00"], []),
    "spread": (["4 at 3.40", "4 at 2.00"], []),
}
# The displayed bid after each step.
BIDS = {
    "auction": ["none", *["100 at 10.05"] * 2, "40 at 10.05", "none", "none", *["80 at 10.10"] * 2]
    + ["none"] * 5,
    "rfe": ["1000 at 1.00"] * 2 + ["1000 at 1.01"] * 2 + ["700 at 1.01"],
    "reservation": ["50 at 1.01"] * 2 + ["100 at 1.00"] * 4 + ["100 at 1.01", "none"],
    "bid-only": ["1000 at 1.00"] * 2 + ["100 at 1.15, 1000 at 1.00"] + ["1000 at 1.05"] * 2,
    "blind": ["none"] * 5 + ["4 at 1.20"] * 2,
    "light": ["none"] * 6 + ["5 at 1.00"],
    "alo": ["none"] * 5 + ["10 at 1.05"] * 2 + ["none"],
    "wait": ["none"] * 3 + ["5 at 1.10"] * 3,
    "plus": ["none", "5 at 1.35", "5 at 1.25", "5 at 1.35", "5 at 1.50", "3 at 1.50"],
    "route": ["none"] * 5 + ["200 at 10.02"],
    "immediate": ["none"] * 5,
    "contingent": ["none"] * 3 + ["5 at 1.20"],
    "undisplayed": ["none"] * 5,
    "amex": ["10 at 1.00", "40 at 1.00", "42 at 1.00", "20 at 1.00"],
    "spread": ["none", "1 at 1.40"],
}


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_shows_what_it_tells(name, capsys):
    """GEN-1, GEN-4, PAS-1 to PAS-5, EUR-1, EUR-2, EUR-4, BLD-1 to BLD-4, LIT-1 to LIT-3, ALO-2, WAI-1"""
    demo(name)
    out = capsys.readouterr().out
    trades = re.findall(r"(?:Order|Quote) \d+ buys (\d+ at \d+\.\d+)", out)
    if name == "plus":  # CPX-4 and PLS-4 fix only the difference of the legs' prices.
        a, b = (Decimal(trade.split()[-1]) for trade in trades)  # Bob buys A, and Alice B.
        assert b - a == Decimal("1.50")
        trades = [trades[0].replace(str(a), "A"), trades[1].replace(str(b), "B")]
    assert (trades, [int(code) for code in re.findall(r"Refused with (\d+)", out)]) == OUTCOMES[name]
    assert len(re.findall(r" <- .*\n {11,12}\w", out)) == out.count(" <- ") > 0
    assert re.findall(r"displayed: bid (.*) \|", out) == BIDS.get(name, [])
    assert out.count("it went blind") == (name == "blind")


def test_with_no_name_all_play_and_the_peg_follows(capsys):
    """EUR-3"""
    demo(None)
    out = capsys.readouterr().out
    assert re.findall(r"^== ([\w-]+)", out, re.M) == list(DEMOS)
    assert re.search(r"ALICE <- x .* OrderQty=50 Price=1002 .*OrderType=P", out)


def test_the_reservation_demo_shows_each_change_of_state(capsys):
    """WAR-2, WAR-3"""
    demo("reservation")
    out = capsys.readouterr().out
    phases = ["reserved"] * 2 + ["continuous"] * 2 + ["reserved"] * 2 + ["continuous", "reserved"]
    assert re.findall(r"phase: +(.*)", out) == phases
    assert re.findall(r"<- L .*Reason=(\d)", out) == ["5", "1"]


def test_an_unknown_name_lists_the_names():
    with pytest.raises(InputError, match="there are limit, passive, reserve, market, peg, cross"):
        demo("iceberg")


def test_the_commands_load_nothing_heavy_until_they_run():
    code = "import sys, nyxsim.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "nyxsim.cli.demo" in loaded.split()
    assert not {"nyxsim.clients", "nyxsim.protocols", "nyxsim.engine", "pydantic"} & set(loaded.split())
