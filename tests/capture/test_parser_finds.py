"""Inputs that once broke a parser, and the checks of scripts/fuzz_parsers.py on their own seeds."""

import json
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

from nyxsim.capture.exact import Step, play, read_note
from nyxsim.capture.streams import read_streams
from scripts import fuzz_parsers

RECORDING = Path(__file__).parents[2] / "captures" / "route.pcapng"


@pytest.mark.parametrize("target", fuzz_parsers.TARGETS)
def test_each_check_holds_on_its_seeds(target):
    seeds = list(islice(fuzz_parsers.seeds(target), 5))
    assert len(seeds) == 5
    for seed in seeds:
        fuzz_parsers.TARGETS[target](seed)


@pytest.mark.parametrize("market", [[], {}])
def test_a_recorded_action_whose_market_is_no_name_is_refused(market):
    header = next(read_streams(RECORDING))
    arguments = {"market": market, "symbol": None, "phase": "open"}
    note = {
        "event": "control",
        "time": read_note(header)["time"],
        "name": "set_phase",
        "arguments": arguments,
    }
    steps = play([header, replace(header, data=json.dumps(note).encode())])
    assert any(isinstance(step, Step) and "there is no market" in (step.refusal or "") for step in steps)
