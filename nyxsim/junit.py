"""Results as JUnit XML, which CI systems display."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from nyxsim.textfile import InputError

# XML 1.0 cannot hold these, even as character references.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Case:
    name: str
    seconds: float = 0.0
    result: Literal["passed", "failure", "error", "skipped"] = "passed"
    message: str = ""
    """One line on why it did not pass."""
    text: str = ""
    """The details, or the output of a case that passed."""


@dataclass(frozen=True, slots=True)
class Suite:
    name: str
    cases: Sequence[Case]


def write_junit(path: Path, suites: Sequence[Suite]) -> None:
    """Any text is safe: a character that XML forbids is written as its Python escape."""
    root = Element("testsuites", _totals([case for suite in suites for case in suite.cases]))
    for suite in suites:
        parent = SubElement(root, "testsuite", _totals(suite.cases), name=suite.name)
        for case in suite.cases:
            element = SubElement(
                parent, "testcase", classname=suite.name, name=case.name, time=f"{case.seconds:.3f}"
            )
            if case.result != "passed":
                SubElement(element, case.result, message=case.message).text = case.text
            elif case.text:
                SubElement(element, "system-out").text = case.text
    indent(root)
    xml = _FORBIDDEN.sub(lambda found: ascii(found[0])[1:-1], tostring(root, encoding="unicode"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{xml}\n', encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _totals(cases: Sequence[Case]) -> dict[str, str]:
    results = [case.result for case in cases]
    return {
        "tests": str(len(cases)),
        "failures": str(results.count("failure")),
        "errors": str(results.count("error")),
        "skipped": str(results.count("skipped")),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
