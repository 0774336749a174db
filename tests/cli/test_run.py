from xml.etree import ElementTree

import pytest
import typer

from nyxsim.cli.run import run
from nyxsim.testing.scenarios import shipped
from nyxsim.textfile import InputError

LIMIT = shipped()["limit"].read_text()


def test_a_mismatch_exits_1_and_is_in_the_junit_file(tmp_path, capsys):
    (tmp_path / "bad.scenario").write_text("scenario 1\nuser A\nA buys 1 X at 1\nexpect A filled 1\n")
    with pytest.raises(typer.Exit) as stop:
        run([str(tmp_path), "limit"], junit=tmp_path / "j.xml")
    message = f"{tmp_path / 'bad.scenario'}: line 4: news: expected filled, found accepted"
    assert stop.value.exit_code == 1
    assert message in capsys.readouterr().out
    root = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert (root.get("tests"), root.find(".//failure").get("message")) == ("2", message)


def test_a_mistake_in_any_file_stops_all_before_they_play(tmp_path, capsys):
    (tmp_path / "bad.scenario").write_text("scenario 1\nnonsense\n")
    with pytest.raises(InputError, match=r"bad\.scenario: line 2"):
        run(["limit", str(tmp_path)])
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_as_windows_saves_them(encoding, tmp_path, capsys):
    (tmp_path / "w.txt").write_bytes(LIMIT.replace("\n", "\r\n").encode(encoding))
    run([str(tmp_path / "w.txt")], verbose=True)
    assert "Order 1 buys 40 at 10.00." in capsys.readouterr().out


def test_an_unknown_name_or_an_empty_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="those are alo, amex"):
        run(["iceberg"])
    with pytest.raises(InputError, match=r"no \*\.scenario file"):
        run([str(tmp_path)])
