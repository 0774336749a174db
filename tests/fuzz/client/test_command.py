import shlex

import pytest
import typer
from typer.testing import CliRunner

from nyxsim.cli.fuzz_client import client
from tests.fuzz.client.test_target import planted

app = typer.Typer()
app.command()(client)


def test_a_finding_is_saved_with_the_command_that_repeats_it(tmp_path):
    ready, out = tmp_path / "ready", tmp_path / "out"
    flags = ["--cases", "2", "--level", "awkward", "--order-wait", "0.3", "--ready-file", str(ready)]
    found = CliRunner().invoke(app, ["--exec", shlex.join(planted("next-number")), *flags, "--out", str(out)])
    assert found.exit_code == 1
    assert not ready.exists()
    line = next(line for line in found.output.splitlines() if "--repeat" in line)
    again = CliRunner().invoke(app, shlex.split(line)[3:])
    assert again.exit_code == 1
    assert "FOUND wrong LastSeqNum" in again.output


@pytest.mark.parametrize(
    "flags", ["--level rude", "--dialect morse", "--jobs 2", "--timeout 0", "--order-wait nan", "--exec ''"]
)
def test_bad_flag_is_named(flags):
    assert flags.split()[0] in str(CliRunner().invoke(app, shlex.split(flags)).exception)
