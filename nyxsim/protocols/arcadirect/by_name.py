"""Whole messages by field name, for those too rare to earn a reader or a writer of their own."""

from functools import lru_cache
from typing import Any

from nyxsim.protocols.arcadirect.reports import ShortReports
from nyxsim.protocols.arcadirect.requests import Fields, unpadded
from nyxsim.protocols.layout import Layout, Reader, Writer


def read(layout: Layout, frame: bytes) -> Fields:
    return unpadded(list(layout.fields), _reader(layout)(frame))


def send(profile: ShortReports, layout: Layout, **fields: Any) -> None:
    """Number, stamp and send a message. A field left out is unfilled."""
    fields |= {name: value for name, value in profile.header().items() if name in layout.fields}
    profile.send(_writer(layout, tuple(fields))(**fields))


@lru_cache(maxsize=64)
def _reader(layout: Layout) -> Reader:
    return layout.reader(*layout.fields)


@lru_cache(maxsize=64)
def _writer(layout: Layout, names: tuple[str, ...]) -> Writer:
    return layout.writer(*names)
