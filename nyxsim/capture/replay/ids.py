"""Ids that differ from one playing of a session to the next."""

from collections import OrderedDict
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")
Id = tuple[str, Any]
"""The series that an id belongs to, and its value."""

REMEMBERED = 200_000


class Recent(OrderedDict[K, V]):
    """A table that forgets its oldest entries, so that a capture of any length fits in memory."""

    forgot = False

    def put(self, key: K, value: V) -> None:
        self[key] = value
        self.move_to_end(key)
        if len(self) > REMEMBERED:
            self.popitem(last=False)
            self.forgot = True


def id_fields(fields: Mapping[str, Any], series: Mapping[str, str]) -> Iterator[tuple[str, Id]]:
    """Each id field with its id, filled or not, those within blocks too."""
    for name, value in fields.items():
        if name in series:
            yield name, (series[name], value)
        elif type(value) is list:
            for block in value:
                yield from id_fields(block, series)


class IdMap:
    """From recorded ids to today's. Each `owner` has its own."""

    def __init__(self) -> None:
        self.known: Recent[tuple[object, Id], Any] = Recent()

    def learn(self, owner: object, recorded: Id, today: Any, *, sure: bool = True) -> None:
        if recorded[1] and today and (sure or (owner, recorded) not in self.known):
            self.known.put((owner, recorded), today)

    def applied(self, owner: object, fields: Mapping[str, Any], series: Mapping[str, str]) -> dict[str, Any]:
        """`fields` with today's ids, where those are known."""
        result = dict(fields)
        for name, value in fields.items():
            if name in series:
                result[name] = self.known.get((owner, (series[name], value)), value)
            elif type(value) is list:
                result[name] = [self.applied(owner, block, series) for block in value]
        return result
