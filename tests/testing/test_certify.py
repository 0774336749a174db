"""The bundled client is certified, and each planted fault fails its own step."""

import asyncio
import shlex
import sys
from contextlib import suppress
from functools import partial

import pytest

from nyxsim.clients import AsyncClient, ClientError, Disconnected, Rejected
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.session import NO_REPLAY, Logon
from nyxsim.testing.certify.checklist import Checklist, Verdict
from nyxsim.testing.certify.client import Candidate
from nyxsim.testing.certify.floor import Floor
from nyxsim.testing.certify.order_types import picked
from nyxsim.testing.certify.report import page
from tests.cli.process import nyxsim


class MisreadsFill(Candidate):
    async def partial_fill(self, order):
        await self.client.wait_for(order, "partly-filled")
        await self.enter(order.leaves)
        return order.fills[0].size


class NeverReplaces(Candidate):
    async def replace(self, order):
        pass


class ReusesRejectedId(Candidate):
    async def reject(self):
        with suppress(Rejected):
            await self.enter(100)
        self.client._session.blotter.last_id -= 1
        await self.enter(100)


class MisreadsBust(Candidate):
    async def bust(self, order, filled):
        await super().bust(order, filled + 1)


class AsksForNoReplay(Candidate):
    async def recover(self):
        with suppress(Disconnected):
            while True:
                await self.client.next_message()
        session = self.client._session
        if session.dialect.wire.binary:
            session.last_received = NO_REPLAY
        else:
            session.last_received = session.last_sent = 0
            session.dialect.write_logon = partial(session.dialect.write_logon, reset=True)
        await self.client.reconnect()


class DropsInstruction(Candidate):
    async def typed(self, details):
        await self.enter(details.size)


async def certify(candidate, dialect, types="", user="ALICE", timeout=5):
    floor, examples = Floor(dialect, 0, timeout), picked(dialect, types)
    checklist = Checklist(floor, examples)
    async with floor.server:
        client = AsyncClient(user, *floor.server.address(dialect), dialect=dialect)
        playing = asyncio.create_task(candidate(client).run(examples.values()))
        await checklist.run(lambda step: None, lambda step: None)
    with suppress(ClientError):
        await playing
    return checklist.steps


def unpassed(steps):
    return [step.name for step in steps if step.verdict is not Verdict.PASSED]


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    ("candidate", "types", "failed"),
    [
        (Candidate, "all", []),
        (MisreadsFill, "", ["partial fill"]),
        (NeverReplaces, "", ["replace"]),
        (ReusesRejectedId, "", ["reject"]),
        (MisreadsBust, "", ["bust"]),
        (AsksForNoReplay, "", ["recovery"]),
        (DropsInstruction, "reserve", ["reserve"]),
    ],
)
async def test_a_fault_fails_its_step_and_no_other(dialect, candidate, types, failed):
    assert unpassed(await certify(candidate, dialect, types)) == failed


async def test_a_client_that_only_logs_on_fails_the_heartbeat():
    floor = Floor(next(iter(DIALECTS)), 0, 0.1)
    checklist = Checklist(floor, {})
    async with floor.server:
        _, writer = await asyncio.open_connection(*floor.server.address(floor.dialect.name))
        writer.write(floor.dialect.write_logon(Logon("MUTE")))
        await checklist.run(lambda step: None, lambda step: None)
        writer.close()
    assert [step.reason for step in checklist.steps[:2]] == ["", "waited 0.1 s for a Heartbeat"]


async def test_each_step_has_its_own_messages_as_evidence():
    steps = await certify(Candidate, "utp-eu")
    types = {step.name: {entry.layout.id for entry in step.evidence if entry.layout} for step in steps}
    assert types["heartbeat"] == {"0", "1"}
    assert types["order"] >= {"D", "a"}
    assert types["reject"] >= {"D", "8", "a"}
    assert types["recovery"] >= {"A", "2"}


def test_a_dialect_offers_its_own_types():
    assert "passive" in picked("utp-eu", "all")
    assert picked("arcadirect", "all").keys() >= {"pnp", "blind", "light", "alo", "wait", "hidden"}
    assert picked("fix-eu", "all").keys() == picked("utp-eu", "all").keys()
    assert picked("fix-arca", "all").keys() == picked("arcadirect", "all").keys()
    assert list(picked("utp-us", "all")) == ["ioc", "reserve", "pnp", "hidden"]


async def test_wire_text_stays_text_in_the_report():
    html = page(await certify(Candidate, "utp-eu", user="<script>"), "utp-eu", "<img src=x>")
    assert "&lt;script&gt;" in html
    assert "<script" not in html
    assert "<img" not in html


@pytest.mark.parametrize(
    ("client", "status", "said"),
    [
        ("-m nyxsim.testing.certify.client --types passive", 0, "Certified: 10 passed"),
        ("-c 'raise SystemExit(3)'", 1, "exited with status 3 before a Logon"),
    ],
)
def test_the_command_starts_the_client_and_writes_the_report(tmp_path, client, status, said):
    command = f"{shlex.quote(sys.executable)} {client}"
    done = nyxsim("certify", "--types", "passive", "--exec", command, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (status, "")
    assert said in done.stdout
    assert said in (tmp_path / "certification.html").read_text()


def test_a_type_that_the_dialect_lacks_is_refused_by_name(tmp_path):
    done = nyxsim("certify", "--dialect", "utp-eu", "--types", "blind", "--port", "0", cwd=tmp_path)
    assert done.returncode == 2
    assert "not 'blind'" in done.stderr
