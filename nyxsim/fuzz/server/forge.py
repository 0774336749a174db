"""What a case needs done to a frame, which depends on whether the dialect is binary or FIX."""

import re
from abc import ABC, abstractmethod
from random import Random
from typing import cast

from nyxsim.fuzz import tags
from nyxsim.fuzz.server import mutations
from nyxsim.fuzz.target import Step
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.fix.client import FixTranslator
from nyxsim.protocols.layout import Layout, Sender
from nyxsim.protocols.session import Role
from nyxsim.protocols.trading import Translator

FIX_TRIALS = ("gap", "low number", "duplicate", "resend", "reset", "garbled", "wrong header", "wrong admin")


class Forge(ABC):
    def __init__(self, dialect: Dialect, controlled: bool) -> None:
        self._dialect, self._wire = dialect, dialect.wire
        self._guide = dialect.fuzz_guide()
        self._spared = frozenset(() if controlled else self._guide.instrument_fields)
        self.blanks = [
            layout.encode({})
            for layout in dialect.wire.layouts.values()
            if self._is_application(layout)
            and (controlled or layout.sender is Sender.EXCHANGE)
            and not (self._guide.closes_on_unknown_type and layout.sender is Sender.EXCHANGE)
        ]

    def _is_application(self, layout: Layout) -> bool:
        return self._dialect.role(layout) is Role.APPLICATION

    def translator(self, now: int) -> Translator:
        """A new one, since it may remember what it has written."""
        return self._dialect.translator()

    def session_step(self, random: Random) -> Step | None:
        """Now and then, a trial of the dialect's own session rules. The case adds a user and an order."""
        return None

    @abstractmethod
    def wrong_value(self, random: Random, frame: bytes) -> bytes: ...

    @abstractmethod
    def wrong_logon(self, random: Random, frame: bytes) -> bytes: ...

    @abstractmethod
    def unknown_type(self, random: Random, frame: bytes) -> bytes: ...

    @abstractmethod
    def unframed(self, random: Random, frame: bytes) -> bytes: ...

    @abstractmethod
    def moved(self, frame: bytes, swaps: dict[bytes, bytes], shift: int) -> bytes:
        """On other instruments, and with `shift` added to its client ids."""


class BinaryForge(Forge):
    def wrong_value(self, random: Random, frame: bytes) -> bytes:
        spared = self._spared | {self._dialect.replay.number}
        return mutations.wrong_value(random, self._wire.by_type[frame[:2]], frame, spared)

    def wrong_logon(self, random: Random, frame: bytes) -> bytes:
        return mutations.wrong_value(random, self._wire.by_type[frame[:2]], frame, frozenset())

    def unknown_type(self, random: Random, frame: bytes) -> bytes:
        if self._guide.closes_on_unknown_type:
            return self.wrong_value(random, frame)
        return mutations.unknown_type(random, self._wire, frame)

    def unframed(self, random: Random, frame: bytes) -> bytes:
        if self._guide.closes_on_unknown_type and random.random() < 0.3:
            return mutations.unknown_type(random, self._wire, frame)
        return mutations.unframed(random, frame, self._wire.terminator is not None)

    def moved(self, frame: bytes, swaps: dict[bytes, bytes], shift: int) -> bytes:
        frame = _swapped(frame, swaps)
        layout = self._wire.layout_of(frame)
        for field in (
            mutations.id_fields(self._dialect, layout) if layout and len(frame) == layout.size else ()
        ):
            if not field.bounds:
                text = self._guide.moved_id(frame[field.offset : field.offset + field.size], shift)
                frame = mutations.put(frame, field.offset, text)
            elif value := mutations.number_in(frame, field):
                moved = value + (shift if value > 0 else -shift)
                if moved in field.bounds:
                    frame = mutations.with_number(frame, field, moved)
        return frame


class FixForge(Forge):
    def _is_application(self, layout: Layout) -> bool:
        return layout.sender is not Sender.EITHER

    def translator(self, now: int) -> Translator:
        translator = cast(FixTranslator, self._dialect.translator())
        translator.now = now
        return translator

    def session_step(self, random: Random) -> Step | None:
        if random.random() < 0.3:
            return None
        return {"do": "session", "name": random.choice(FIX_TRIALS), "pick": random.randrange(10_000)}

    def wrong_value(self, random: Random, frame: bytes) -> bytes:
        return tags.wrong_tags(random, frame, self._tags_of(frame), self._spared | tags.ROUTING)

    def wrong_logon(self, random: Random, frame: bytes) -> bytes:
        return tags.wrong_tags(random, frame, self._tags_of(frame), {"35"})

    def unknown_type(self, random: Random, frame: bytes) -> bytes:
        return tags.with_tags(frame, {"35": random.choice(("AC", "E", "Z", "ZZ", "~", "\xff", "D" * 40))})

    def unframed(self, random: Random, frame: bytes) -> bytes:
        return tags.garbled(random, frame)

    def moved(self, frame: bytes, swaps: dict[bytes, bytes], shift: int) -> bytes:
        if tags.joined(tags.split(frame)) != frame or frame.count(b"\x0110=") > 1:
            return frame  # It is garbled, and must stay so.
        frame = _CLIENT_ID.sub(lambda id: b"%b%d" % (id[1], int(id[2]) + shift), _swapped(frame, swaps))
        return tags.joined(tags.split(frame))

    def _tags_of(self, frame: bytes) -> list[str]:
        layout = self._wire.layout_of(frame)
        assert layout is not None
        return list(layout.fields)


_CLIENT_ID = re.compile(rb"(\x01[14]1=(?:[0-9]{8}-)?[A-Z]?)([0-9]{1,19})")


def forge_for(dialect: Dialect, controlled: bool) -> Forge:
    return (BinaryForge if dialect.wire.binary else FixForge)(dialect, controlled)


def _swapped(frame: bytes, swaps: dict[bytes, bytes]) -> bytes:
    for old, new in swaps.items():
        frame = frame.replace(old, new)
    return frame
