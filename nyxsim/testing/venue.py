"""A venue on a thread of its own: what the `exchange` fixture gives a test."""

import asyncio
import threading
import time
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, ExitStack
from decimal import Decimal, InvalidOperation
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, Self, TypeVar

from nyxsim.capture.recorder import Recorder
from nyxsim.clients import Client
from nyxsim.exchange import Operator, Settings
from nyxsim.protocols.fix.tags import TAGS
from nyxsim.protocols.fix.wire import TagLayout
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.wire import Message
from nyxsim.server import Server, Tap
from nyxsim.testing.conversation import Conversation, Entry
from nyxsim.textfile import InputError

T = TypeVar("T")
COUNTERPARTY = "CNTRP"
_OPERATIONS = [name for name in dir(Operator) if not name.startswith("_")]
_SHOWN_MISSES = 10


class Venue(Operator):
    """Use it as `with Venue() as exchange`. Any thread may call it."""

    def __init__(self, settings: Settings | None = None, *, record: str | Path | None = None) -> None:
        self.settings = settings or Settings(clock="manual")
        self._record = record
        self._news = threading.Condition()
        self._conversation = Conversation(self._wake)
        self._taken: set[Entry] = set()
        self._counterparties: dict[str, Client] = {}
        self._lock = threading.RLock()
        self._on_loop = AsyncExitStack()
        self._parts = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as parts:
            taps: list[Tap] = [self._conversation]
            if self._record:
                taps.append(parts.enter_context(Recorder(self._record)))
            self._loop = asyncio.new_event_loop()
            parts.callback(self._loop.close)
            self._thread = threading.Thread(target=self._loop.run_forever, name="nyxsim venue", daemon=True)
            self._thread.start()
            parts.callback(self._thread.join)
            parts.callback(self._loop.call_soon_threadsafe, self._loop.stop)
            parts.callback(lambda: self._run(self._on_loop.aclose()))
            self._server = Server(self.settings, any_port=True, taps=taps)
            self._run(self._on_loop.enter_async_context(self._server))
            self._parts = parts.pop_all()
        self.listeners = self._server.control.listeners
        # Inheriting gives editors the signatures; these send each call to the venue's thread.
        for name in _OPERATIONS:
            setattr(self, name, self._on_thread(getattr(self._server.control, name)))
        return self

    def __exit__(self, *exception: object) -> None:
        self._parts.close()

    def address(self, name: str) -> tuple[str, int]:
        """Where a dialect listens, or `"control"`, which starts the control API."""
        if name == "control":
            with self._lock:
                _ = self.control_url
        elif name not in (dialects := self._server.exchange.dialects):
            raise InputError(f"there is no address {name!r}; there are {', '.join(dialects)}, control")
        return self._server.address(name)

    @cached_property
    def control_url(self) -> str:
        """The control API starts when this is first read."""
        from nyxsim.control import ControlApi

        return self._run(self._on_loop.enter_async_context(ControlApi(self._server))).url

    def client(self, user: str, dialect: str | None = None, **options: Any) -> Client:
        """A blocking client, logged on, and closed with the venue. `options` are those of `Client`."""
        dialect = dialect or self._first_dialect
        client = Client(user, *self.address(dialect), dialect=dialect, settings=self.settings, **options)
        return self._parts.enter_context(client)

    def counterparty(self, dialect: str | None = None) -> Client:
        """Someone to trade with: the same client each time."""
        dialect = dialect or self._first_dialect
        with self._lock:
            known = self._counterparties.get(dialect)
            if known is None or not known.connected:
                self._counterparties[dialect] = self.client(COUNTERPARTY, dialect)
            return self._counterparties[dialect]

    def expect(self, user: str, type: str, /, *, timeout: float = 5.0, **fields: Any) -> Message:
        """The oldest message to `user`, of this type and with these fields, that no call has returned."""
        __tracebackhide__ = True
        return self._expect(False, user, type, fields, timeout)

    def expect_from(self, user: str, type: str, /, *, timeout: float = 5.0, **fields: Any) -> Message:
        """As `expect`, for a message that `user` sent. The exchange has acted on it by the return."""
        __tracebackhide__ = True
        return self._expect(True, user, type, fields, timeout)

    def conversation(self) -> list[str]:
        """Every message so far, decoded, one a line."""
        return [str(entry) for entry in self._conversation.entries[:]]

    @property
    def _first_dialect(self) -> str:
        return next(iter(self._server.exchange.dialects))

    def _expect(self, inbound: bool, user: str, type: str, fields: dict[str, Any], timeout: float) -> Message:
        __tracebackhide__ = True
        self._check_names(type, fields)
        entries, seen, deadline = self._conversation.entries, 0, time.monotonic() + timeout
        misses: list[str] = []
        while True:
            # By way of the venue's thread, so that each entry's turn is over and its Logon judged.
            fresh = self._on_thread(lambda start: entries[start:])(seen)
            seen += len(fresh)
            for entry in fresh:
                if (entry.user, entry.inbound) != (user, inbound) or not (message := entry.message):
                    continue
                with self._lock:
                    miss = _mismatch(message, type, fields) or ("already returned" * (entry in self._taken))
                    if not miss:
                        self._taken.add(entry)
                        return message  # type: ignore[no-any-return]
                misses.append(f"  {message}\n    ^ {miss}")
            with self._news:
                if (left := deadline - time.monotonic()) <= 0:
                    break
                if len(entries) == seen:
                    self._news.wait(left)
        wanted = " ".join([type, *(f"{name}={value!r}" for name, value in fields.items())])
        lines = [f"no {wanted} {'from' if inbound else 'to'} {user} within {timeout:g} s."]
        if misses:
            lines += ["The latest were:", *misses[-_SHOWN_MISSES:]]
        else:
            users = ", ".join(sorted({session.user for session in self.sessions()})) or "nobody"
            lines.append(f"{user} has not logged on. Who has: {users}.")
        if self.settings.clock == "manual":
            lines.append("The clock is manual: whatever waits on a timer needs advance(seconds).")
        raise AssertionError("\n".join(lines))

    def _check_names(self, type: str, fields: dict[str, Any]) -> None:
        """A misspelt name would otherwise look like a message that never came."""
        dialects = self._server.exchange.dialects.values()
        layouts = [layout for dialect in dialects for layout in dialect.wire.layouts.values()]
        known = dict.fromkeys(name for layout in layouts if layout.id == type for name in _names(layout))
        if not known:
            types = " ".join(dict.fromkeys(layout.id for layout in layouts))
            raise InputError(f"there is no message type {type!r}; there are {types}")
        for name in fields:
            if name not in known:
                raise InputError(f"{type} has no field {name!r}; it has {', '.join(known)}")

    def _wake(self) -> None:
        with self._news:
            self._news.notify_all()

    def _on_thread(self, operation: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(operation)
        def call(*args: Any, **kwargs: Any) -> Any:
            async def perform() -> Any:
                return operation(*args, **kwargs)

            here = threading.current_thread() is self._thread
            return operation(*args, **kwargs) if here else self._run(perform())

        return call

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        if self._loop.is_closed():
            work.close()
            raise InputError("this venue has stopped: each test has its own")
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()


def _mismatch(message: Message, type: str, fields: dict[str, Any]) -> str:
    if message.type != type:
        return "another type"
    found = message.fields
    if isinstance(message.layout, TagLayout):
        found = found | {TAGS[tag].name: value for tag, value in found.items() if tag in TAGS}
    return ", ".join(
        f"{name} is {found.get(name)!r}, not {value!r}"
        for name, value in fields.items()
        if found.get(name) != value and not _same_number(message.layout, found.get(name), value)
    )


def _names(layout: Layout) -> list[str]:
    """A FIX field goes by its name or by its tag."""
    tags = layout.fields if isinstance(layout, TagLayout) else ()
    return [*(TAGS[tag].name for tag in tags), *layout.fields]


def _same_number(layout: Layout, found: object, wanted: object) -> bool:
    """Every FIX value is text."""
    if not (isinstance(layout, TagLayout) and isinstance(found, str) and isinstance(wanted, int | Decimal)):
        return False
    try:
        return Decimal(found) == wanted
    except InvalidOperation:
        return False
