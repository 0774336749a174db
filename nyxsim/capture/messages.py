"""A capture as the frames of its trading sessions."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from nyxsim.capture.conversation import Conversation
from nyxsim.capture.fix_ports import with_fix_ports
from nyxsim.capture.framing import Signature
from nyxsim.capture.items import CaptureError, Closed, Data, Gap, MessageItem, Opened, Problem, Remark, Source
from nyxsim.capture.sources import name_of
from nyxsim.capture.streams import Census, read_streams
from nyxsim.capture.tagged import TagSignature
from nyxsim.protocols.dialects import DIALECTS

if TYPE_CHECKING:
    from nyxsim.exchange import Settings

RECORDING_VERSION = 1


def read_messages(source: Source, settings: Settings | None = None) -> Iterator[MessageItem]:
    """Layouts are as `settings` override them, or else as a recording's own settings do.

    Streams that are not trading sessions are left out. Raises CaptureError as `read_streams` does, and
    for a file that is neither a capture nor frames.
    """
    return with_fix_ports(_read(source, settings))


def _read(source: Source, settings: Settings | None) -> Iterator[MessageItem]:
    census, signatures = Census(), _signatures(settings)
    conversations: dict[int, Conversation] = {}
    sessions = unread = 0

    def finish(conversation: Conversation, closed: Closed | None) -> Iterator[MessageItem]:
        nonlocal sessions, unread
        yield from conversation.finish(closed)
        sessions += conversation.dialect is not None
        unread += conversation.dialect is None and conversation.gaps > 0

    for item in read_streams(source, census):
        if isinstance(item, Data):
            conversation = conversations[item.stream]
            if frame := conversation.take_whole(item):
                yield frame
            else:
                yield from conversation.take(item)
        elif isinstance(item, Opened):
            conversations[item.stream] = Conversation(item, signatures)
        elif isinstance(item, Gap):
            yield from conversations[item.stream].skip(item)
        elif isinstance(item, Closed):
            yield from finish(conversations.pop(item.stream), item)
        else:
            if isinstance(item, Remark) and settings is None and (settings := _own_settings(item, source)):
                signatures = _signatures(settings)
            yield item
    for conversation in conversations.values():
        yield from finish(conversation, None)

    if census.bare and not sessions:
        raise CaptureError(
            f"{name_of(source)}: no trading traffic: it is not pcap or pcapng, and has no whole frame of "
            f"{' or '.join(DIALECTS)}, as bytes or as a hex dump"
        )
    if unread:
        cause = "has bytes missing or cut off by the snap length"
        yield Problem("", f"in {_count(unread, 'stream')} with no whole frame, the capture {cause}")
    if not sessions:
        found = f"{_count(census.packets, 'packet')} and {_count(census.streams, 'TCP stream')}"
        yield Problem("", f"no trading traffic in {found}")


def _signatures(settings: Settings | None) -> list[Signature]:
    dialects = (settings.dialect(name) if settings else kind() for name, kind in DIALECTS.items())
    return [*(Signature(dialect) for dialect in dialects if dialect.wire.binary), TagSignature()]


def _own_settings(remark: Remark, source: Source) -> Settings | None:
    """The settings in a recording's first remark. None for any other remark."""
    try:
        header = json.loads(remark.data.rstrip(b"\0"))
    except (ValueError, RecursionError):
        return None
    if not isinstance(header, dict) or "nyxsim" not in header:
        return None
    if header["nyxsim"] != RECORDING_VERSION:
        raise CaptureError(
            f"{name_of(source)}: this nyxsim reads recordings of version {RECORDING_VERSION}, "
            f"not {header['nyxsim']!a:.20}"
        )
    from pydantic import ValidationError

    from nyxsim.exchange import Settings
    from nyxsim.exchange.settings_file import explain

    try:
        return Settings.model_validate(header.get("settings", {}))
    except ValidationError as error:
        reason = ascii(explain(error))[1:-1]
        raise CaptureError(f"{name_of(source)}: the recording's settings are not valid: {reason}") from None


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
