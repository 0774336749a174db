from functools import partial
from xml.etree import ElementTree

import pytest

from nyxsim.capture.items import Frame
from nyxsim.capture.messages import read_messages
from nyxsim.fuzz.campaign import Tally, search
from nyxsim.fuzz.command import run_campaign
from nyxsim.fuzz.saved import load
from nyxsim.fuzz.shrink import Found, shrink
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError
from tests.fuzz.toy import BUG, Toy


def total(*searches):
    tally = Tally()
    for each in searches:
        for part in each:
            tally.add(part)
    return tally


@pytest.fixture
def saved(tmp_path):
    run_campaign("server", Toy, dialect="arcadirect", cases=30, out=tmp_path, arguments=["--to", "a b"])
    (path,) = tmp_path.iterdir()
    return path


def test_a_finding_is_saved_once_shrunk_and_confirmed(saved):
    finding = load(saved)
    assert (finding.steps, finding.status) == ([3, 7], "confirmed")
    assert finding.command == f"nyxsim fuzz server --to 'a b' --repeat {saved}"
    frames = [item for item in read_messages(saved) if isinstance(item, Frame)]
    assert [frame.dialect.name for frame in frames] == ["arcadirect"] * 2


def test_repeat_fails_until_the_bug_is_mended(saved):
    assert run_campaign("server", Toy, repeat=saved) == 1
    assert run_campaign("server", partial(Toy, mended=True), repeat=saved) == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'_finding": 1', b'_finding": 2', "version 1, not 2"),
        (b"nyxsim_finding", b"someone_else's", "holds no finding"),
        (b'"end": "server"', b'"end": "client"', "nyxsim fuzz client"),
        (b"[3, 7]", b"123456", "steps is not valid"),
    ],
)
def test_repeat_refuses_other_files(saved, old, new, message):
    saved.write_bytes(saved.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=message):
        run_campaign("server", Toy, repeat=saved)


def test_jobs_and_ranges_change_nothing():
    run = partial(search, Toy, "utp-eu", 4)
    alone = total(run(range(40)))
    assert (alone.cases, alone.coverage.total(), list(alone.found)) == (40, 40 * 30, [BUG.key])
    assert total(run(range(40), jobs=2)) == alone
    assert total(run(range(15, 40)), run(range(15))) == alone


@pytest.mark.parametrize(("fault", "message"), [("refuse_at", "gateway is gone"), ("die_at", "a job died")])
def test_a_failing_job_ends_the_campaign(fault, message):
    with pytest.raises(InputError, match=message):
        total(search(partial(Toy, **{fault: 0}), "utp-eu", 0, range(10**9), jobs=2))


def test_what_does_not_come_again_is_flaky():
    *_, last = shrink(Toy("utp-eu", mended=True), Found(BUG, 0, [1, 3, 7], []))
    assert (last.status, last.steps) == ("flaky", [1, 3, 7])


def test_shrinking_is_bounded():
    toy, runs = Toy("utp-eu"), []
    run = toy.run
    toy.run = lambda steps: runs.append(steps) or run(steps)
    *_, last = shrink(toy, Found(BUG, 0, [3, *[0] * 500, 7], []), runs=5)
    assert (len(runs), last.status) == (5 + 1, "confirmed")


def test_ctrl_c_keeps_what_was_found(tmp_path, capsys):
    assert run_campaign("server", partial(Toy, interrupt_at=20), out=tmp_path) == 1
    assert [load(path).steps for path in tmp_path.iterdir()] == [[3, 7]]
    printed = capsys.readouterr().out
    assert "20 cases in" in printed
    assert "(interrupted)" in printed
    assert "\x1b" not in printed


def test_a_lost_gateway_keeps_what_was_found(tmp_path):
    with pytest.raises(InputError, match="gateway is gone"):
        run_campaign("server", partial(Toy, refuse_at=20), out=tmp_path)
    assert [load(path).status for path in tmp_path.iterdir()] == ["unconfirmed"]


@pytest.mark.parametrize("mended", [False, True])
def test_junit_has_a_suite_for_each_dialect(tmp_path, mended):
    junit, make = tmp_path / "new" / "fuzz.xml", partial(Toy, mended=mended)
    assert run_campaign("client", make, cases=20, out=tmp_path, junit=junit) == (not mended)
    failures = {suite.get("name"): int(suite.get("failures")) for suite in ElementTree.parse(junit).getroot()}
    assert failures == {f"fuzz.client.{name}": int(not mended) for name in DIALECTS}


def test_bad_flags_are_refused_before_the_run(saved):
    for flags in ({"out": saved}, {"junit": saved / "x"}, {"junit": saved.parent}, {"dialect": "fix"}):
        with pytest.raises(InputError, match=r"cannot be written|--dialect takes"):
            run_campaign("server", None, **flags)
