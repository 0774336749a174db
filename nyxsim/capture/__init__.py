"""Captured sessions: reading, writing, recording and replaying them."""

from typing import TYPE_CHECKING

from nyxsim.capture.items import (
    CaptureError,
    Closed,
    Connected,
    Data,
    Disconnected,
    Endpoint,
    Frame,
    Gap,
    Opened,
    Problem,
    Remark,
)
from nyxsim.capture.messages import read_messages
from nyxsim.capture.streams import read_streams

__all__ = [
    "CaptureError",
    "Closed",
    "Connected",
    "Data",
    "Disconnected",
    "Endpoint",
    "Frame",
    "Gap",
    "Opened",
    "Problem",
    "RecordError",
    "Recorder",
    "Remark",
    "read_messages",
    "read_streams",
]

if TYPE_CHECKING:
    from nyxsim.capture.recorder import Recorder, RecordError
else:

    def __getattr__(name):
        """Recording needs the server and pydantic, which reading should not wait for."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from nyxsim.capture import recorder

        return getattr(recorder, name)
