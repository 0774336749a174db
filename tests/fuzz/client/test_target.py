import shlex
import socket
import subprocess
import sys
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest

from nyxsim.engine.orders import Side
from nyxsim.exchange import Settings
from nyxsim.fuzz.client.steps import MALFORMED, Act, Level
from nyxsim.fuzz.client.target import ClientTarget, Plan
from nyxsim.fuzz.client.trial import Waits
from nyxsim.fuzz.client.venue import Venue
from nyxsim.fuzz.shrink import Found, shrink
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.session import Logon, Role
from nyxsim.protocols.trading import Details
from nyxsim.protocols.wire import Framer, FramingError
from nyxsim.textfile import InputError

UTP = DIALECTS["utp-eu"]()
EXAMPLE = Path(__file__).parents[3] / "nyxsim" / "clients" / "sample.py"
PATIENT = Waits(30, 10, 0.05)
HASTY = Waits(30, 0.25, 0.02)
"""For bugs that only a timeout shows."""
WITHIN = 10


def planted(bug, port="{port}"):
    order = UTP.replay.counter_order(Details("XYZ", Side.BUY, 100, Decimal(2), {}), 1, "BOB")
    frames = UTP.write_logon(Logon("BOB")), order, UTP.replay.counter_cancel(1, 1, "BOB")
    script = Path(__file__).with_name("planted.py")
    return [sys.executable, "-IS", str(script), bug, str(port), *(frame.hex() for frame in frames)]


def messages(conversation):
    """All but Heartbeats and Test Requests. Whatever cannot be framed counts as one."""
    count = 0
    for stream in {(each.connection, each.inbound) for each in conversation}:
        framer = Framer(UTP.wire)
        framer.feed(b"".join(each.data for each in conversation if (each.connection, each.inbound) == stream))
        try:
            for layout, _ in framer.frames():
                count += UTP.role(layout) not in (Role.HEARTBEAT, Role.TEST_REQUEST)
        except FramingError:
            pass
        count += framer.waiting > 0
    return count


@pytest.mark.parametrize(
    ("bug", "kind", "signature", "level", "waits"),
    [
        ("whole-reads", "crash", "AssertionError", Level.AWKWARD, PATIENT),
        ("no-busts", "crash", "KeyError", Level.AWKWARD, PATIENT),
        ("next-number", "wrong LastSeqNum", "too high", Level.AWKWARD, PATIENT),
        ("short-id", "unknown id", "OrderID", Level.AWKWARD, PATIENT),
        ("bad-terminator", "malformed frame", "bad terminator", Level.AWKWARD, PATIENT),
        ("kill-is-fatal", "hung up", "", Level.AWKWARD, PATIENT),
        ("mute-after-reconnect", "missed heartbeat", "", Level.AWKWARD, HASTY),
        ("trusts-length", "hang", "after a malformed frame", Level.MALFORMED, HASTY),
    ],
)
def test_planted_bug_is_found_and_shrunk(bug, kind, signature, level, waits):
    with closing(ClientTarget(Plan(shlex.join(planted(bug)), level, waits), "utp-eu")) as target:
        for number in range(WITHIN):
            steps = target.case(0, number)
            finding = target.run(steps).finding
            if finding and finding.kind == kind:
                break
        else:
            pytest.fail(f"not found in {WITHIN} cases")
        *_, found = shrink(target, Found(finding, number, steps, []))
    assert found.finding.signature.startswith(signature)
    assert found.status == "confirmed"
    assert messages(found.conversation) <= 10
    assert ("Traceback" in found.finding.detail) == (kind == "crash")


@pytest.mark.parametrize("dialect", DIALECTS)
def test_our_client_bears_every_step(dialect):
    acts = [Act.LARGE_IDS, Act.SCALE, Act.RACE, Act.FILL, Act.FILL, *Act]
    plan = Plan(shlex.join([sys.executable, str(EXAMPLE)]), waits=Waits(30, 10, 5))
    with closing(ClientTarget(plan, dialect)) as target:
        outcome = target.run([[act, 1] for act in acts])
    assert outcome.finding is None
    done = {name for category, name in outcome.coverage if category == "steps"}
    scaled = DIALECTS[dialect].standard_wire.binary
    assert done >= set(Act) - set(MALFORMED) - (set() if scaled else {Act.SCALE})
    assert done & set(MALFORMED)


def test_a_client_that_the_user_runs_carries_on_from_case_to_case():
    with closing(ClientTarget(Plan(None, Level.AWKWARD, PATIENT), "utp-eu")) as target:
        client = subprocess.Popen(planted("none", target.port), stderr=subprocess.DEVNULL)
        try:
            assert [target.run(target.case(0, number)).finding for number in range(3)] == [None] * 3
        finally:
            client.kill()
            client.wait()


@pytest.mark.parametrize(
    ("command", "seconds", "error"),
    [
        (None, 0.05, "no client logged on to utp-eu"),
        (
            shlex.join([sys.executable, "-IS", "-c", "raise SystemExit('no key')"]),
            30,
            "status 1(?s:.*)no key",
        ),
        ("./no-such-client", 30, "cannot start ./no-such-client"),
        ("'open", 30, "--exec is not a command"),
    ],
)
def test_a_client_that_never_connects_is_an_error(command, seconds, error):
    target = ClientTarget(Plan(command, waits=Waits(seconds)), "utp-eu")
    with closing(target), pytest.raises(InputError, match=error):
        target.run([])


def test_a_port_in_use_is_an_error():
    with socket.create_server(("127.0.0.1", 0)) as ours, pytest.raises(InputError, match="another --port"):
        ClientTarget(Plan(), "utp-eu", ours.getsockname()[1])


def test_only_the_scales_of_the_dialect_are_sent():
    assert b"".join(Venue(Settings(), "arcadirect").scales()) == b"01234"


def test_the_ack_of_an_order_sent_with_a_heartbeat_leaves_before_the_drop():
    with closing(
        ClientTarget(Plan(shlex.join(planted("next-number")), Level.AWKWARD, PATIENT), "utp-eu")
    ) as target:
        findings = [target.run([[Act.DROP, 1]]).finding for _ in range(3)]
    assert [finding and finding.signature for finding in findings] == ["too high"] * 3
