"""CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Collection, Iterable
from dataclasses import asdict, fields
from typing import Any


def to_csv(kind: type[Any], rows: Iterable[Any], client_text: Collection[str]) -> str:
    """Dataclasses of one kind as a table. `client_text` names the columns that clients supply."""
    out = io.StringIO()
    writer = csv.DictWriter(out, [field.name for field in fields(kind)])
    writer.writeheader()
    for row in map(asdict, rows):
        writer.writerow(row | {name: _as_text(row[name]) for name in client_text})
    return out.getvalue()


def _as_text(value: str) -> str:
    """An apostrophe stops a cell from being read as a formula, a number, a date or a truth value.

    Only letters that can be none of those go without. A semicolon starts a new cell in some locales.
    """
    plain = value.isalpha() and value.upper() not in ("TRUE", "FALSE")
    return value if plain or not value else "'" + value.replace(";", ";'")
