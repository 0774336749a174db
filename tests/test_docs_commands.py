"""The manual's shell commands run as printed, but for their ports, their waits and their numbers of cases."""

import gzip
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from nyxsim.exchange.settings import standard_ports
from tests.cli.process import serving
from tests.test_docs import PAGES, ROOT

COVERED_ELSEWHERE = {
    r"^make |^git |pip install": "CI runs make, and tests/testing installs a wheel",
    r"^tcpdump|^tshark": "tests/capture runs both tools",
    r"--as-exchange": "it waits for a client: tests/capture/replay",
    r"tests\.exchange\.state\.crash": "a soak: tests/exchange/state runs it briefly",
    r"^rm captures": "tests/capture/test_recorder.py makes each capture again",
    r"^nyxsim fuzz client": "it starts a process for each case: tests/fuzz/client",
}
STATED_STATUS = re.compile(r"#.*exits? (\d)")


def commands(page):
    text = page.read_text()
    lines = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)).splitlines()
    return [line for line in lines if line and not re.search("|".join(COVERED_ELSEWHERE), line)]


@pytest.fixture
def folder(tmp_path):
    """What the manual takes its reader to have: the repository's samples, and a capture of their own."""
    shutil.copytree(ROOT / "captures", tmp_path / "captures")
    sample = (ROOT / "captures/limit.pcapng").read_bytes()
    for name in ("session.pcap", "desk.pcap"):
        (tmp_path / name).write_bytes(sample)
    (tmp_path / "session.pcapng.gz").write_bytes(gzip.compress(sample))
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_commands(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("no_proxy", "*")
    variables, server = "", None
    with ExitStack() as stack:
        for line in commands(page):
            words = shlex.split(line, comments=True)
            if words[:2] == ["nyxsim", "serve"]:
                (folder / "own").mkdir(exist_ok=True)
                with serving(folder / "own", *words[2:]) as own:
                    own.terminate()
                    assert own.wait(10) == 0, line
                continue
            if words[0] == "curl" and not shutil.which("curl"):
                assert not os.environ.get("CI"), "CI must have curl"
                pytest.skip("curl is not installed")
            if words[:2] == ["nyxsim", "send"] or re.search(r":900\d", line):
                server = server or stack.enter_context(serving(folder))
                line = on_ports(line, words, server.ports)
            line = re.sub(r"--cases \d+", "--cases 2", line)
            if re.match(r"\w+=", line):
                variables += f"{line}\n"
                continue
            script = f'set -o pipefail\ncurl() {{ command curl --fail-with-body "$@"; }}\n{variables}{line}'
            result = subprocess.run(["bash", "-c", script], capture_output=True, text=True, timeout=120)
            stated = STATED_STATUS.search(line)
            assert result.returncode == (int(stated[1]) if stated else 0), (
                line,
                result.stdout,
                result.stderr,
            )


def on_ports(line, words, ports):
    line = re.sub(r"--watch \d+", "--watch 0.1", line)
    if words[:2] == ["nyxsim", "send"] and "--to" not in words:
        dialect = words[words.index("--dialect") + 1] if "--dialect" in words else "utp-eu"
        return line.replace("nyxsim send", f"nyxsim send --to 127.0.0.1:{ports[dialect]}")
    for name, port in standard_ports().items():
        line = line.replace(f":{port}", f":{ports[name]}")
    return line


def example(page, folder):
    (code,) = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)
    (folder / "example.py").write_text(code)
    return runpy.run_path(str(folder / "example.py"))


def test_the_readme_shows_the_fixture_as_its_page_does():
    """tests/testing/test_plugin.py runs that page's examples."""
    (code,) = re.findall(r"^```python\n(def test_.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)
    assert f"```python\n{code}```" in (ROOT / "docs/pytest.md").read_text()


def test_the_example_of_decoding(folder):
    fills = example("decode.md", folder)["fills"](folder / "session.pcap")
    assert fills
    assert {fill.type for fill in fills} == {"2"}


def test_the_example_of_recording(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    example("record.md", folder)
    assert re.search(r"^control 'set_away' .* same$", capsys.readouterr().out, re.M)
