"""A capture as the frames of its trading sessions."""

from collections.abc import Iterator

from nyxsim.capture.items import MessageItem, Source
from nyxsim.exchange import Settings


def read_messages(source: Source, settings: Settings | None = None) -> Iterator[MessageItem]:
    """Layouts are as `settings` override them, or else as a recording's own settings do."""
    raise NotImplementedError
