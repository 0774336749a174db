"""Running the capture tools, and frames to give them."""

import os
import shutil
import subprocess
from random import Random
from xml.etree import ElementTree

import pytest

from nyxsim.protocols.layout import Kind, VariableLayout


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def tool(name):
    return shutil.which(name) or unavailable(f"{name} is not installed")


def tshark(capture, *arguments):
    command = [tool("tshark"), "-n", "-r", capture, *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60)
    assert (done.returncode, "Lua" in done.stderr) == (0, False), done.stderr
    return done.stdout


def dissected(capture, script, *arguments):
    """Each frame that the dissector found, as its protocol and a list of (filter name, shown value)."""
    packets = ElementTree.fromstring(tshark(capture, "-X", f"lua_script:{script}", "-T", "pdml", *arguments))
    assert [each.attrib for each in packets.iter() if each.get("name", "").startswith("_ws.lua.error")] == []
    return [
        (
            proto.get("name"),
            [
                (field.get("name").partition(".")[2], field.get("show"))
                for field in proto.iter("field")
                if field.get("name").startswith(proto.get("name") + ".") and not len(field)
            ],
        )
        for proto in packets.iter("proto")
        if proto.get("showname", "").startswith("NYSE Euronext")
    ]


def as_shown(dialect, layout, fields):
    """What `dissected` should give for a message with these JSON fields."""

    def flat(record, values, prefix):
        for name, value in values.items():
            field = record.fields[name]
            if field.block:
                for block in value:
                    yield from flat(field.block, block, f"{prefix}{name}.")
            elif value is not None:
                shown = bytes.fromhex(value).hex(":") if field.kind is Kind.BYTES else str(value)
                yield prefix + name, shown.replace("\n", " ")  # As XML reads a line feed in an attribute.

    return dialect.replace("-", "_"), [("type", layout.id), *flat(layout, fields, "")]


def samples(layout):
    """Frames in which every field is filled, and one for each set of optional fields."""
    random = Random(layout.id)

    def value(field):
        if field.block:
            return [filled(field.block) for _ in range(field.count)]
        if field.bounds is not None:
            return random.randrange(field.bounds.start, field.bounds.stop)
        if field.kind is Kind.BYTES:
            return random.randbytes(field.size)
        return "".join(random.choices('ABCxyz019 "<\xe9', k=random.randint(1, field.size)))

    def filled(record):
        return {name: value(field) for name, field in record.fields.items() if field.constant is None}

    if not isinstance(layout, VariableLayout):
        return [layout.encode(filled(layout))]
    bitmaps = range(2 * max(field.condition.mask for field in layout.fields.values() if field.condition) + 1)
    return [layout.encode(filled(layout.form(bits)) | {layout.bitmap.name: bits}) for bits in bitmaps]
