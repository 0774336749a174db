"""The plugin, as a user's test suite meets it."""

import asyncio
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from nyxsim.clients import AsyncClient, Rejected
from nyxsim.exchange import OperatorError
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.session import Logon
from nyxsim.textfile import InputError
from tests.cli.process import nyxsim

ROOT = Path(__file__).parents[2]
EXAMPLES = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/pytest.md").read_text(), re.S))


@pytest.mark.parametrize("dialect", DIALECTS)
async def test_blocking_sockets_and_async_clients_share_a_test(exchange, dialect):
    with socket.create_connection(exchange.address(dialect), timeout=5) as raw:
        raw.sendall(DIALECTS[dialect]().write_logon(Logon("RAW")))
        assert raw.recv(100).startswith(DIALECTS[dialect]().logon_start)
    async with AsyncClient("ALICE", *exchange.address(dialect), dialect=dialect) as alice:
        bid = await alice.buy("XYZ", 100, "2.00")
        exchange.counterparty(dialect).sell("XYZ", 100, "2.00")
        await alice.wait_for(bid, "filled")
    assert [trade.size for trade in await asyncio.to_thread(exchange.trades)] == [100]


def test_operations_come_from_any_thread(exchange):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(exchange.advance, [1] * 40))
    assert exchange.clock().time == "2010-03-17T15:00:40.000000Z"
    exchange.set_faults("ALICE", reject_orders=1, reject_code=7, reject_text="No")
    with pytest.raises(Rejected, match="No"):
        exchange.client("ALICE").buy("XYZ", 100, "2.00")
    with pytest.raises(OperatorError, match="no trade 1"):
        exchange.bust(1)


def test_the_control_api_serves_the_same_venue(exchange):
    exchange.client("ALICE")
    assert exchange.control_url == "http://{}:{}".format(*exchange.address("control"))
    assert "ALICE" in httpx.get(f"{exchange.control_url}/api/sessions", trust_env=False).text


def test_a_missed_expectation_says_what_came_instead(exchange):
    exchange.client("ALICE", "utp-eu").buy("XYZ", 100, "2.00")
    assert exchange.expect_from("ALICE", "D")["OrderQty"] == 100
    with pytest.raises(AssertionError, match="ClOrdID is 1, not 2"):
        exchange.expect("ALICE", "a", ClOrdID=2, timeout=0.01)
    exchange.expect("ALICE", "a", ClOrdID=1)
    with pytest.raises(AssertionError, match="already returned"):
        exchange.expect("ALICE", "a", timeout=0)
    with pytest.raises(AssertionError, match=r"BOB has not logged on\. Who has: ALICE"):
        exchange.expect("BOB", "a", timeout=0)
    with pytest.raises(InputError, match="no field 'Colour'"):
        exchange.expect("ALICE", "a", Colour=1)
    with pytest.raises(InputError, match="no address 'smoke'"):
        exchange.address("smoke")


def test_a_failure_shows_the_conversation_and_keeps_a_capture_that_replays(pytester):
    pytester.makepyfile("""
        import pytest

        def test_fails(exchange):
            exchange.client("ALICE", "utp-eu").buy("XYZ", 100, "2.00")
            exchange.advance(1)
            assert not exchange.orders()

        def test_passes(exchange):
            assert not exchange.orders()

        @pytest.mark.nyxsim(clock="sundial")
        def test_mistaken(exchange): ...
    """)
    result = pytester.runpytest_subprocess("-n1", "--nyxsim-captures=kept", timeout=60)
    result.assert_outcomes(passed=1, failed=1, errors=1)
    result.stdout.fnmatch_lines(
        [
            "nyxsim settings: clock: *",
            "*ALICE in  D New Order *",
            "*ALICE out a Order Ack *",
            "*nyxsim replay *",
        ]
    )
    (capture,) = (pytester.path / "kept").iterdir()
    assert capture.name.startswith("test_fails")
    assert nyxsim("replay", capture).returncode == 0


def test_the_manuals_examples_run_from_a_wheel_that_loads_nothing_until_used(tmp_path):
    def python(*words, **options):
        done = subprocess.run(
            [sys.executable, *words], cwd=tmp_path, capture_output=True, timeout=120, **options
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.decode()

    python(
        "-c", f"import os, hatchling.build as b; os.chdir({str(ROOT)!r}); b.build_wheel({str(tmp_path)!r})"
    )
    (wheel,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", "site", wheel)
    (tmp_path / "test_a.py").write_text(
        "import sys\n"
        "def test_unused():\n"
        f"    assert sys.modules['nyxsim.testing.plugin'].__file__.startswith({str(tmp_path)!r})\n"
        "    assert not {'nyxsim.engine', 'pydantic', 'construct'} & sys.modules.keys()\n"
    )
    (tmp_path / "test_b.py").write_text(EXAMPLES)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    assert "4 passed" in python("-m", "pytest", "test_a.py", "test_b.py", env=environment)
