"""The pins tell a break from an addition."""

from dataclasses import make_dataclass
from typing import Annotated

import pytest
import typer
from typer.main import get_command

from tests.interface import pin
from tests.interface.python_surface import class_facts, function_facts
from tests.interface.surfaces import command_facts, schema_facts


@pytest.mark.parametrize(
    ("today", "broken"),
    [
        (lambda size, price=1, *, side=None: 0, []),
        (lambda size=5, price=1: 0, []),
        (lambda size, price=2: 0, ["no longer so: buy: price defaults to 1"]),
        (lambda size, price=1, *, side: 0, ["newly so: buy: requires side"]),
        (lambda size, side=None, price=1: 0, ["no longer so: buy: takes price in place 2"]),
    ],
)
def test_signatures(today, broken):
    found = pin.breaks(set(function_facts("buy", lambda size, price=1: 0)), set(function_facts("buy", today)))
    assert found == broken


def test_fields():
    def view(**fields):
        return set(class_facts("View", make_dataclass("View", fields.items())))

    assert pin.breaks(view(size=int), view(size=int, price=str)) == []
    assert pin.breaks(view(size=int), view(size=str)) == ["no longer so: View.size: is int"]


def test_flags():
    def command(flag, most):
        app = typer.Typer(add_completion=False)

        @app.command()
        def run(jobs: Annotated[int, typer.Option(flag, max=most)] = 1): ...

        return set(command_facts("run", get_command(app)))

    pinned = command("--jobs", 8)
    assert pin.breaks(pinned, command("--jobs", 16)) == []
    assert pin.breaks(pinned, command("--jobs", 4)) == ["newly so: run --jobs: requires at most 4"]
    assert "no longer so: run --jobs: takes a value" in pin.breaks(pinned, command("--workers", 8))


def test_schemas():
    def changes(before, after, answer):
        return pin.breaks(*(set(schema_facts("x", each, {}, answer=answer)) for each in (before, after)))

    text, text_or_null = {"type": "string"}, {"anyOf": [{"type": "null"}, {"type": "string"}], "title": "X"}
    assert changes(text, text_or_null, answer=False) == []
    assert changes(text, text_or_null, answer=True) == ["newly so: x: requires the reader to take null"]
    keyed = {"properties": {"size": text}, "required": ["size"]}
    assert changes({}, keyed, answer=True) == []
    assert changes({}, keyed, answer=False) == ["newly so: x: requires size"]


def test_extending_adds_and_never_drops(tmp_path):
    (tmp_path / "api.txt").write_text("a: exists\n")
    with pytest.raises(SystemExit, match="no longer so: a: exists"):
        pin.extend("api", {"b: exists"}, tmp_path)
    assert pin.read("api", tmp_path) == {"a: exists"}
    pin.extend("api", {"a: exists", "b: requires c"}, tmp_path)
    assert pin.read("api", tmp_path) == {"a: exists", "b: requires c"}
