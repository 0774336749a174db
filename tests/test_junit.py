from xml.etree import ElementTree

import pytest

from nyxsim.junit import Case, Suite, write_junit
from nyxsim.textfile import InputError


def test_any_text_is_safe(tmp_path):
    text, read = '<&"]]>é\0\x1b\ud800\uffff', '<&"]]>é' + r"\x00\x1b\ud800\uffff"
    write_junit(tmp_path / "a.xml", [Suite(text, [Case(text, 0, "failure", text, text)])])
    ((case,),) = ElementTree.parse(tmp_path / "a.xml").getroot()
    assert [case.get("classname"), case.get("name"), case[0].get("message"), case[0].text] == [read] * 4


def test_totals(tmp_path):
    cases = [Case("a", 0.25, result) for result in ("passed", "failure", "failure", "error", "skipped")]
    write_junit(tmp_path / "a.xml", [Suite("one", cases), Suite("two", cases[:2])])
    totals = ElementTree.parse(tmp_path / "a.xml").getroot().attrib
    assert totals == {"tests": "7", "failures": "3", "errors": "1", "skipped": "1", "time": "1.750"}


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_junit(tmp_path, [])
