"""Choosing frames by user, type and order."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from nyxsim.capture.items import Frame
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError

_NO_ORDER = ("0", "NONE")
"""What FIX has for an order that was never given an id."""


def frame_filter(
    users: Sequence[str], types: Sequence[str], orders: Sequence[str]
) -> Callable[[Frame], bool]:
    """A frame must match one value of each kind that is given. It must be shown every frame, in order."""
    ids, trail = _type_ids(types), _Trail(orders)
    return lambda frame: (
        (not users or frame.user in users)
        and (not orders or trail.follows(frame))
        and (not types or (frame.layout is not None and frame.layout.id in ids))
    )


def _type_ids(types: Sequence[str]) -> set[str]:
    """A letter alone stands for all of its variants."""
    known = dict.fromkeys(id for dialect in DIALECTS.values() for id in dialect.standard_wire.layouts)
    ids: set[str] = set()
    for name in types:
        meant = {id for id in known if name in (id, id.partition(".")[0])}
        if not meant:
            raise InputError(f"--type: there is no message type {name!a}; there are {' '.join(known)}")
        ids |= meant
    return ids


class _Trail:
    """The messages of some orders, through the new ids that acks, replaces and cancels give them."""

    def __init__(self, orders: Sequence[str]) -> None:
        self._asked = {*orders, *(order.lstrip("0") for order in orders if order.isdecimal())}
        self._learnt: set[tuple[str, str | int, bool, str]] = set()

    def follows(self, frame: Frame) -> bool:
        if frame.layout is None:
            return False
        owner = frame.stream if frame.user is None else frame.user
        found, guide = False, frame.dialect.replay_guide
        for ids in _ids(frame.decode().fields, (*guide.client_order_ids, guide.order_id)):
            keys = {(frame.dialect.name, owner, name == guide.order_id, id) for name, id in ids.items()}
            if not self._asked.isdisjoint(ids.values()) or not self._learnt.isdisjoint(keys):
                self._learnt |= keys
                found = True
        return found


def _ids(fields: dict[str, Any], names: Sequence[str]) -> Iterator[dict[str, str]]:
    """The order ids of a message, and then of each of its blocks, which may be orders of their own."""
    yield {name: str(fields[name]) for name in names if fields.get(name) and fields[name] not in _NO_ORDER}
    for value in fields.values():
        if isinstance(value, list):
            for block in value:
                yield from _ids(block, names)
