"""What has been released still holds, and what is new gets pinned."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from tests.interface import pin
from tests.interface.python_surface import MODULES
from tests.interface.surfaces import SURFACES

PAGE = Path(__file__).parents[2] / "docs/python-api.md"


@pytest.mark.parametrize("name", SURFACES)
def test_the_pin_holds(name):
    pinned, today = pin.read(name), set(SURFACES[name]())
    if broken := pin.breaks(pinned, today):
        pytest.fail("\n".join(["This would break users' programs:", *broken]), pytrace=False)
    if added := sorted(today - pinned):
        advice = "These are new. To keep them for ever, run `python -m tests.interface.extend`:"
        pytest.fail("\n".join([advice, *added]), pytrace=False)


def test_the_manual_names_exactly_what_is_exported():
    named = {}
    for module, names in re.findall(r"^\| `(nyxsim[\w.]*)` \|(.*?)\|", PAGE.read_text(), re.M):
        named.setdefault(module, set()).update(re.findall(r"`(\w+)`", names))
    assert named == {module: set(import_module(module).__all__) for module in MODULES}
