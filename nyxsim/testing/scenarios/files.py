"""Finding and reading scenario files."""

from pathlib import Path

from nyxsim.testing.scenarios.model import Scenario
from nyxsim.testing.scenarios.parser import parse
from nyxsim.textfile import InputError, read_text

_PATTERN = "*.scenario"


def shipped() -> dict[str, Path]:
    """The scenarios that come with nyxsim, by name."""
    paths = Path(__file__).with_name("shipped").glob(_PATTERN)
    return dict(sorted((path.stem, path) for path in paths))


def find(name: str) -> list[Path]:
    """A file, the scenarios in a folder and below it, or else a shipped one."""
    path, known = Path(name), shipped()
    try:
        if path.is_dir():
            if found := sorted(path.rglob(_PATTERN)):
                return found
            if name not in known:
                raise InputError(f"{name}: this folder has no {_PATTERN} file")
        elif path.exists():
            return [path]
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    if name not in known:
        raise InputError(f"{name} is no file, folder or shipped scenario; those are {', '.join(known)}")
    return [known[name]]


def load(path: str | Path, dialect: str | None = None) -> Scenario:
    """With a `dialect`, every user speaks that one. Raises InputError, naming the line of a mistake."""
    return parse(read_text(path), str(path), dialect)
