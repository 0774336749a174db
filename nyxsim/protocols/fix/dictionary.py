"""A port's messages as a QuickFIX data dictionary."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from nyxsim.protocols.fix.session import NEVER_RESENT, REJECT
from nyxsim.protocols.fix.tags import TAGS
from nyxsim.protocols.fix.wire import HEADER, Group, TagWire


def data_dictionary(wire: TagWire) -> str:
    """It lists no values for any field, so that a client can send one that the port refuses."""
    root = Element("fix", type="FIX", major="4", minor="2", servicepack="0")
    _add(SubElement(root, "header"), {word.rstrip("!"): word.endswith("!") for word in HEADER.split()})
    _add(SubElement(root, "trailer"), {"10": True})
    messages = SubElement(root, "messages")
    for type, layout in wire.types.items():
        category = "admin" if type in NEVER_RESENT or layout.id == REJECT else "app"
        name = layout.title.replace(" ", "")
        message = SubElement(messages, "message", name=name, msgtype=layout.id, msgcat=category)
        _add(message, layout.body, layout.groups.values())
    used = {element.get("name") for element in root.iter() if element.tag in ("field", "group")}
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for number in sorted(TAGS, key=int):
        if (tag := TAGS[number]).name in used:
            SubElement(fields, "field", number=number, name=tag.name, type=tag.type)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add(parent: Element, tags: Mapping[str, bool], groups: Iterable[Group] = ()) -> None:
    members = {group.count: group.tags for group in groups}
    for tag in {**tags, **members}:
        kind = "group" if tag in members else "field"
        element = SubElement(parent, kind, name=TAGS[tag].name, required="Y" if tags.get(tag) else "N")
        _add(element, {member: at == 0 for at, member in enumerate(members.get(tag, ()))})
