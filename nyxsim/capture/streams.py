"""A capture as reassembled TCP streams."""

from collections.abc import Iterator

from nyxsim.capture.items import Source, StreamItem


def read_streams(source: Source) -> Iterator[StreamItem]:
    """Everything in capture order, lazily. Raises CaptureError for a file that cannot be read at all."""
    raise NotImplementedError
