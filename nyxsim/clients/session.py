"""The client's end of a session, free of I/O. It outlives connections. A subclass has the session rules."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from nyxsim.clients.details import Price, restated
from nyxsim.clients.errors import ClientError, Disconnected, Rejected
from nyxsim.clients.orders import Blotter, Order
from nyxsim.engine.orders import PriceType
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.layout import Layout, LayoutError
from nyxsim.protocols.session import Logon, State
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Instructions,
    Prompt,
    Quote,
    QuoteAck,
    Refusal,
    Report,
    Request,
    Status,
    Verb,
)
from nyxsim.protocols.wire import FramingError, Message

INBOX_SIZE = 100_000
TICK_SECONDS = 15

Trace = Callable[[Message, bool], None]
"""Takes each message, and whether the client sent it."""


@dataclass(eq=False, slots=True)
class Sent:
    """A request, until a barrier shows that its answers are in."""

    request: Request
    order: Order
    serial: int = 0
    rejection: Rejected | None = None
    awaited: bool = False
    """A caller will raise its refusal, so `refusals` leaves it out."""


@dataclass(slots=True)
class _Numbered:
    serial: int
    seq_num: int
    write: Callable[[int], bytes] = field(repr=False)


class ClientSession(ABC):
    """Whoever owns the socket calls `open`, passes bytes to `receive`, and sends what `take` gives.

    Requests and barriers share one count, their serial. A barrier is a Test Request: the exchange answers
    in order, so its Heartbeat shows that every request with a lower serial has been answered.
    """

    def __init__(self, dialect: Dialect, logon: Logon) -> None:
        self.dialect = dialect
        self.state = State.CLOSED
        self.failure: ClientError = Disconnected(f"{logon.user} is not connected: call connect() first")
        """Why it is closed."""
        ids = (layout.fields.get("ClOrdID") for layout in dialect.wire.layouts.values())
        self.blotter = Blotter(
            min((each.bounds.stop for each in ids if each and each.bounds), default=10**18)
        )
        self.inbox: deque[Message] = deque(maxlen=INBOX_SIZE)
        self.prompts: deque[Prompt] = deque(maxlen=INBOX_SIZE)
        self.refusals: list[Rejected] = []
        self.trace: Trace | None = None
        self.last_received = 0
        self.last_sent = 0
        self.delivered = 0
        """How many messages have gone into the inbox."""
        self.renumbered = False
        """The latest Logon was refused for its number, and the next will have the right one."""
        self.answered = 0
        """The serial of the latest barrier to be answered."""
        self._logon = logon
        self.translator = dialect.translator()
        self._framer = dialect.wire.framer()
        self._out: list[bytes] = []
        self._serial = 0
        self._replay_end = 0
        self._barriers: deque[int] = deque()
        self._unconfirmed: deque[_Numbered] = deque()
        self._fast: deque[Sent] = deque()
        self._refusable: dict[tuple[Verb, int], list[Sent]] = {}
        try:
            dialect.write_logon(logon)
        except LayoutError as error:
            raise BadRequest(f"the user name does not fit {dialect.name}: {error}") from None

    @property
    def ready(self) -> bool:
        """Logged on, with the replay over: only then is it known which ids are free."""
        return self.state is State.ACTIVE and self.answered >= self._replay_end

    @property
    def settled(self) -> bool:
        return not self._unconfirmed

    def open(self) -> None:
        self.state, self._framer = State.AWAITING_LOGON, self.dialect.wire.framer()
        self._out.clear()
        self._barriers.clear()
        self._log_on()

    def close(self, why: ClientError) -> None:
        if self.state is not State.CLOSED:
            self.state, self.failure = State.CLOSED, why

    def take(self) -> bytes:
        data, self._out = b"".join(self._out), []
        return data

    def receive(self, data: bytes) -> None:
        self._framer.feed(data)
        try:
            for layout, frame in self._framer.frames():
                if self.state is State.CLOSED:
                    return
                self._follow_rules(layout, frame)
        except FramingError as error:
            self._give_up(f"{error}. Do both ends have the same dialect and layouts?")

    def barrier(self) -> int:
        self._serial += 1
        self._barriers.append(self._serial)
        self._probe(self._serial)
        return self._serial

    def enter(self, details: Details) -> Sent:
        client_id = self.blotter.last_id + 1
        return self._request(Request(Verb.ENTER, client_id, details), Order(client_id, details=details))

    def replace(
        self, order: Order, size: int | None, price: Price | None, changes: Instructions, awaited: bool
    ) -> Sent:
        """Only a barrier confirms a fast replace for sure, so one is sent only if it is `awaited`."""
        previous_id, old = self.blotter.latest(order)
        if old is None:
            advice = (
                "ask for its status first" if self.translator.asks_status else "cancel it and enter another"
            )
            raise BadRequest(f"no report has given the details of order {previous_id}: {advice}")
        pegged = order in self.blotter.hearsay and old.instructions.get("price_type") == PriceType.PEG
        if pegged and price is None and "price_type" not in changes:
            raise BadRequest(
                f"reports do not tell the limit of peg {previous_id} from its working price: "
                "give a price, or the price type peg for no limit"
            )
        details = restated(old, size, price, changes)
        fast = awaited and self.blotter.may_keep_id(order) and self.translator.keeps_id(old, details)
        client_id = previous_id if fast else self.blotter.last_id + 1
        request = Request(Verb.REPLACE, client_id, details, previous_id, order.order_id, old)
        return self._request(request, order)

    def cancel(self, order: Order) -> Sent:
        return self._request(
            Request(Verb.CANCEL, *self.blotter.latest(order), order_id=order.order_id), order
        )

    def cancel_all(self, firm: str) -> Sent:
        return self._request(Request(Verb.CANCEL_ALL, 0, None, firm=firm), Order(0, status=Status.UNKNOWN))

    def status(self, order: Order) -> Sent:
        request = Request(Verb.STATUS, order.client_id, order.details, order_id=order.order_id)
        return self._request(request, order)

    def quote(self, quote: Quote) -> Sent:
        """Give it the next id, and send it."""
        quote.id = self.blotter.last_id + 1
        self._number(partial(self.translator.write_quote, quote))
        self.blotter.last_id, self.blotter.pending_quotes[quote.id] = quote.id, quote
        sent = Sent(Request(Verb.ENTER, quote.id, None), Order(quote.id), self._serial)
        self._refusable[Verb.ENTER, quote.id] = [sent]
        return sent

    def send(self, type: str, fields: Mapping[str, Any]) -> None:
        try:
            self._send(self.dialect.wire[type], fields)
        except LayoutError as error:
            raise BadRequest(str(error)) from None

    def leave(self) -> None:  # noqa: B027
        """Say goodbye, if the dialect has a message for that."""

    def tick(self) -> None:  # noqa: B027
        """Call it every `TICK_SECONDS`, for a dialect whose clients must speak unasked."""

    @abstractmethod
    def _log_on(self) -> None: ...

    @abstractmethod
    def _probe(self, serial: int) -> None:
        """Send a Test Request."""

    @abstractmethod
    def _send(self, layout: Layout, fields: Mapping[str, Any]) -> None: ...

    @abstractmethod
    def _follow_rules(self, layout: Layout | None, frame: bytes) -> None: ...

    def _request(self, request: Request, order: Order) -> Sent:
        self._number(partial(self.translator.write, request, user=self._logon.user))
        sent = Sent(request, order, self._serial)
        self._refusable.setdefault((request.verb, request.client_id), []).append(sent)
        if request.verb is Verb.REPLACE and request.client_id == request.previous_id:
            self._fast.append(sent)
        self.blotter.sent(request, order)
        return sent

    def _number(self, write: Callable[[int], bytes]) -> None:
        try:
            frame = write(self.last_sent + 1)
        except LayoutError as error:
            raise BadRequest(str(error)) from None
        self._serial += 1
        self.last_sent += 1
        self._unconfirmed.append(_Numbered(self._serial, self.last_sent, write))
        self._say(frame)

    def _say(self, frame: bytes) -> None:
        self._out.append(frame)
        if self.trace:
            self.trace(self.dialect.wire.decode(frame), True)

    def _give_up(self, why: str) -> None:
        self.close(Disconnected(f"{self._logon.user} hung up on the exchange: {why}"))

    def _confirm(self, serial: int) -> None:
        self.answered = serial
        while self._unconfirmed and self._unconfirmed[0].serial <= serial:
            self._unconfirmed.popleft()
        while self._fast and self._fast[0].serial <= serial:
            sent = self._fast.popleft()
            if sent.rejection is None:
                self.blotter.unrefused(sent.request, sent.order)
        if not self._unconfirmed:
            self._refusable.clear()

    def _deliver(self, message: Message, seq_num: int) -> None:
        try:
            news = self.translator.read(message)
        except (KeyError, ValueError) as error:
            self._give_up(f"cannot understand {error} in {message}")
            return
        self.last_received = seq_num
        if self.answered:  # Until then it is the replay of earlier runs.
            self.inbox.append(message)
            self.delivered += 1
        if isinstance(news, Report):
            self.blotter.apply(news)
        elif isinstance(news, Amendment):
            self.blotter.amend(news)
        elif isinstance(news, QuoteAck):
            self.blotter.quoted(news)
        elif isinstance(news, Prompt):
            if self.answered:
                self.prompts.append(news)
        elif news:
            self._refuse(news)

    def _refuse(self, refusal: Refusal) -> None:
        if refusal.verb in (Verb.ENTER, Verb.REPLACE):
            self.blotter.taken(refusal.client_id)
        next_barrier = self._barriers[0] if self._barriers else self._serial
        # Of two cancels of one order, it is the later that fails.
        for sent in reversed(self._refusable.get((refusal.verb, refusal.client_id), ())):
            if self.answered < sent.serial <= next_barrier and sent.rejection is None:
                sent.rejection = Rejected(refusal.code, refusal.text, sent.order)
                self.blotter.refused(sent.request, sent.rejection)
                if not sent.awaited:
                    self.refusals.append(sent.rejection)
                return
