"""The pytest plugin. The exchange is imported only when a test asks for it."""

from __future__ import annotations

import re
import shlex
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from nyxsim.exchange import Settings
    from nyxsim.testing.venue import Venue

_SHOWN_LINES = 200
_NAME_LENGTH = 100


@dataclass(slots=True)
class _Use:
    venue: Venue
    capture: Path
    failed: bool = False


_USE = pytest.StashKey[_Use]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("nyxsim").addoption(
        "--nyxsim-captures",
        metavar="DIR",
        help="where a failing test's capture is saved; by default pytest's temporary folder",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "nyxsim(**settings): settings for the exchange fixture's venue")


@pytest.fixture
def exchange_settings() -> Settings | Mapping[str, Any] | str | Path:
    """Override it to give the venue a `Settings`, a dict of settings, or a settings file's path."""
    return {}


@pytest.fixture
def exchange(
    request: pytest.FixtureRequest,
    exchange_settings: Settings | Mapping[str, Any] | str | Path,
    tmp_path_factory: pytest.TempPathFactory,
) -> Iterator[Venue]:
    """A fresh nyxsim venue on free ports, on the manual clock unless its settings say otherwise."""
    from uuid import uuid4

    from nyxsim.testing.venue import Venue

    settings = _settings(exchange_settings, list(request.node.iter_markers("nyxsim")))
    chosen = request.config.getoption("nyxsim_captures")
    folder = request.config.invocation_params.dir / chosen if chosen else tmp_path_factory.getbasetemp()
    folder.mkdir(parents=True, exist_ok=True)
    name = re.sub(r"[^\w.-]+", "-", request.node.name, flags=re.ASCII)[:_NAME_LENGTH].strip("-")
    capture = folder / f"{name}-{uuid4().hex[:8]}.pcapng"
    with Venue(settings, record=capture) as venue:
        request.node.stash[_USE] = _Use(venue, capture)
        yield venue


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if use := item.stash.get(_USE, None):
        if report.failed:
            use.failed = True
            report.sections.append(("nyxsim conversation", _told(use)))
        if report.when == "teardown":
            del item.stash[_USE]
            if not use.failed:
                use.capture.unlink(missing_ok=True)
    return report


def _told(use: _Use) -> str:
    lines = use.venue.conversation() or ["No client connected."]
    if (earlier := len(lines) - _SHOWN_LINES) > 0:
        lines = [f"({earlier} earlier lines are left out)", *lines[earlier:]]
    return "\n".join([*lines, f"To play it again: nyxsim replay {shlex.quote(str(use.capture))}"])


def _settings(base: Settings | Mapping[str, Any] | str | Path, markers: list[pytest.Mark]) -> Settings:
    """`markers` come closest first, and the closest wins."""
    from pydantic import ValidationError

    from nyxsim.exchange import Settings, SettingsError, load_settings
    from nyxsim.exchange.settings_file import explain

    try:
        if isinstance(base, str | Path):
            base = load_settings(base)
        if isinstance(base, Settings):
            base = {key: getattr(base, key) for key in base.model_fields_set}
        if not isinstance(base, Mapping):
            raise SettingsError(f"exchange_settings must give Settings, a dict or a path, not {base!r}")
        chosen = {"clock": "manual", **base}
        for marker in reversed(markers):
            if marker.args:
                raise SettingsError('the marker takes settings by name, as in nyxsim(clock="real")')
            chosen |= marker.kwargs
        return Settings.model_validate(chosen)
    except ValidationError as error:
        mistake = explain(error)
    except SettingsError as error:
        mistake = str(error)
    pytest.fail(f"nyxsim settings: {mistake}", pytrace=False)
