"""Settings as a TOML file."""

import json
import re
import tomllib
from collections.abc import Sequence
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from nyxsim.exchange.schema import KeyedError
from nyxsim.exchange.settings import Settings
from nyxsim.textfile import InputError, read_text

_EXPECTED = {
    "model_type": "must be a table",
    "dict_type": "must be a table",
    "decimal_type": "must be a decimal number, such as 0.01",
    "decimal_parsing": "must be a decimal number with a point, such as 0.01",
    "bool_type": "must be true or false, without quotes",
    "int_type": "must be a whole number, without quotes",
    "string_type": "must be text in quotes",
    "timezone_aware": "must have a time zone, as in 2010-03-17T15:00:00Z",
}


class SettingsError(InputError):
    pass


def built_in_text() -> str:
    """The built-in venue as a commented settings file."""
    return files(__package__).joinpath("venue.toml").read_text(encoding="utf-8")


def load_settings(path: str | Path) -> Settings:
    try:
        text = read_text(path)
    except InputError as error:
        raise SettingsError(str(error)) from None
    return parse_settings(text, str(path))


def parse_settings(text: str, source: str = "settings") -> Settings:
    try:
        return Settings.model_validate(tomllib.loads(text, parse_float=Decimal))
    except ValidationError as error:
        raise SettingsError(f"{source}: {explain(error)}") from None
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{source}: not valid TOML: {error}{_quote_line(text, str(error))}") from None


def explain(error: ValidationError) -> str:
    """The first mistake: its key, and what would be right."""
    first = error.errors()[0]
    key, cause = tuple(first["loc"]), first.get("ctx", {}).get("error")
    if isinstance(cause, Exception):
        return f"{_dotted(key + cause.key if isinstance(cause, KeyedError) else key)}: {cause}"
    expected = _EXPECTED.get(first["type"]) or re.sub(r"^\w+ should", "must", first["msg"])
    found = "" if first["type"] == "missing" else f" (found {_shown(first['input'])})"
    return f"{_dotted(key)}: {expected}{found}"


def _dotted(key: Sequence[str | int]) -> str:
    return ".".join(
        str(part) if re.fullmatch(r"[\w-]+", str(part), re.A) else json.dumps(part) for part in key
    )


def _shown(value: Any) -> str:
    return json.dumps(value) if isinstance(value, str | bool) else ascii(str(value))[1:-1][:60]


def _quote_line(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    lines = text.split("\n")
    return f": {lines[int(place[1]) - 1].strip()[:80]!a}" if place and int(place[1]) <= len(lines) else ""
