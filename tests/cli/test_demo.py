import re
import subprocess
import sys

import pytest

from nyxsim.cli.demo import demo
from nyxsim.testing.scenarios import shipped
from nyxsim.textfile import InputError


def test_with_no_name_all_play_and_every_message_is_explained(capsys):
    demo(None)
    out = capsys.readouterr().out
    assert re.findall(r"^== ([\w-]+)", out, re.M) == list(shipped())
    assert len(re.findall(r" <- .*\n {11,12}\w", out)) == out.count(" <- ") > 0


def test_the_blind_demo_shows_what_it_tells(capsys):
    """BLD-1 to BLD-4, BLD-6"""
    demo("blind")
    out = capsys.readouterr().out
    assert re.findall(r"Order \d+ buys (\d+ at \d+\.\d+)", out) == ["4 at 1.10", "2 at 1.15"]
    assert re.findall(r"displayed: bid (.*) \|", out) == ["none"] * 5 + ["4 at 1.20"] * 2 + ["none"]
    assert out.count("it went blind") == 2


def test_the_reservation_demo_shows_each_change_of_state(capsys):
    """WAR-2, WAR-3"""
    demo("reservation")
    out = capsys.readouterr().out
    phases = ["reserved"] * 2 + ["continuous"] * 2 + ["reserved"] * 2 + ["continuous", "reserved"]
    assert re.findall(r"phase: +(.*)", out) == phases
    assert re.findall(r"<- L .*Reason=(\d)", out) == ["5", "1"]


def test_an_unknown_name_lists_the_names():
    with pytest.raises(InputError, match="there are alo, amex, auction"):
        demo("iceberg")


def test_the_commands_load_nothing_heavy_until_they_run():
    code = "import sys, nyxsim.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "nyxsim.cli.demo" in loaded.split()
    assert not {"nyxsim.clients", "nyxsim.protocols", "nyxsim.engine", "pydantic"} & set(loaded.split())
