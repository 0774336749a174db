import shlex
import sys
from contextlib import closing
from pathlib import Path

import pytest

from nyxsim.fuzz.client.steps import Level
from nyxsim.fuzz.client.target import ClientTarget, Plan
from nyxsim.fuzz.client.trial import Waits


def findings(bug, level, cases, seconds=10):
    command = [sys.executable, "-IS", str(Path(__file__).with_name("planted_fix.py")), bug, "{port}"]
    with closing(
        ClientTarget(Plan(shlex.join(command), level, Waits(30, seconds, 0.05)), "fix-eu")
    ) as target:
        for number in range(cases):
            if finding := target.run(target.case(0, number)).finding:
                return finding
    return None


@pytest.mark.parametrize(
    ("bug", "level", "key", "seconds"),
    [
        ("forgets-its-number", Level.AWKWARD, ("wrong MsgSeqNum", "A"), 10),
        ("asks-too-late", Level.AWKWARD, ("wrong Resend Request", "too high"), 10),
        ("ignores-gaps", Level.AWKWARD, ("wrong Resend Request", "none"), 10),
        ("wrong-echo", Level.AWKWARD, ("missed heartbeat", ""), 0.5),
    ],
)
def test_a_planted_bug_is_found(bug, level, key, seconds):
    assert findings(bug, level, 10, seconds).key == key


def test_a_client_that_trusts_the_body_length_crashes():
    assert findings("trusts-length", Level.MALFORMED, 1).kind == "crash"


def test_a_sound_client_gives_no_finding():
    assert findings("none", Level.AWKWARD, 3) is None
