"""The Wireshark dissector: the layouts as Lua tables, set into the code that walks them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import Any

from nyxsim.exchange import Settings
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.layout import Field, Kind, Layout, Record, VariableLayout
from nyxsim.protocols.wire import HEADER_SIZE

_PLACEHOLDER = "local DIALECTS = {}"
_TYPES = {
    Kind.UNSIGNED: "uint64",
    Kind.SIGNED: "int64",
    Kind.CHAR: "string",
    Kind.TEXT: "string",
    Kind.BYTES: "bytes",
    Kind.BLOCKS: "none",
}
_LINE = 160

Table = dict[Any, Any]


def lua_dissector(settings: Settings) -> str:
    """One script for every binary dialect, with the layouts and ports of these settings."""
    dialects = map(settings.dialect, DIALECTS)
    tables = [_dialect(each, settings.port(each.name)) for each in dialects if each.wire.binary]
    template = files(__package__).joinpath("dissector.lua").read_text(encoding="utf-8")
    return template.replace(_PLACEHOLDER, f"local DIALECTS = {_lua(tables)}")


class _Columns:
    """The names that filters use. Wireshark gives a name one type, in whatever message it appears."""

    def __init__(self, layouts: Iterable[Layout]) -> None:
        self.table: Table = {}
        self._namesakes: dict[str, list[Field]] = defaultdict(list)
        for layout in layouts:
            for path, field in _paths(layout):
                self._namesakes[path].append(field)

    def name(self, path: str, field: Field) -> str:
        namesakes = self._namesakes[path]
        if len({_TYPES[each.kind] for each in namesakes}) == 1:
            kind = _TYPES[field.kind]
        elif all(each.bounds is not None and each.bounds.stop <= 2**63 for each in namesakes):
            kind = "int64"
        else:
            kind = _TYPES[field.kind]
            path = f"{path}_{kind}"
        self.table[path] = {"name": field.name, "type": kind}
        return path


def _paths(record: Record, prefix: str = "") -> Iterator[tuple[str, Field]]:
    for name, field in record.fields.items():
        yield prefix + name, field
        if field.block:
            yield from _paths(field.block, f"{prefix}{name}.")


def _dialect(dialect: Dialect, port: int) -> Table:
    layouts = dialect.wire.layouts.values()
    columns = _Columns(layouts)
    return {
        "name": dialect.name,
        "filter": dialect.name.replace("-", "_"),
        "ports": [port or dialect.port],
        "terminator": dialect.wire.terminator,
        "messages": [_message(layout, columns) for layout in layouts],
        "columns": columns.table,
    }


def _message(layout: Layout, columns: _Columns) -> Table:
    table: Table = {"id": layout.id, "title": layout.title}
    forms: dict[int, Record] = {0: layout}
    if isinstance(layout, VariableLayout):
        masks = sorted({field.condition.mask for field in layout.fields.values() if field.condition})
        table["bitmap"] = {"offset": layout.bitmap.offset, "size": layout.bitmap.size, "masks": masks}
        forms = {bits: layout.form(bits) for bits in range(sum(masks) + 1) if not bits & ~sum(masks)}
    table["forms"] = {
        bits: {"header": form.encode({})[:HEADER_SIZE], "size": form.size, "fields": _fields(form, columns)}
        for bits, form in forms.items()
    }
    return table


def _fields(record: Record, columns: _Columns, prefix: str = "") -> list[Table]:
    return [
        {
            "name": name,
            "column": columns.name(prefix + name, field),
            "kind": field.kind.value,
            "offset": field.offset,
            "size": field.size,
            "quiet": field.constant is not None or field.filler or None,
            "count": field.count if field.block else None,
            "block": _fields(field.block, columns, f"{prefix}{name}.") if field.block else None,
        }
        for name, field in record.fields.items()
    ]


def _lua(value: Any, indent: str = "") -> str:
    """A Lua literal. A key whose value is None is left out."""
    if isinstance(value, int):
        return str(value).lower()
    if isinstance(value, str | bytes):
        raw = value.encode() if isinstance(value, str) else value
        return '"' + "".join(chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\{b:03}" for b in raw) + '"'
    deeper = indent + "  "
    if isinstance(value, list):
        parts = [_lua(each, deeper) for each in value]
    else:
        parts = [f"[{_lua(key)}] = {_lua(each, deeper)}" for key, each in value.items() if each is not None]
    if len(line := ", ".join(parts)) <= _LINE:
        return f"{{{line}}}"
    return "{\n" + "".join(f"{deeper}{part},\n" for part in parts) + indent + "}"
