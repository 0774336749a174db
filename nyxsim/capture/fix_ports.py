"""Which FIX port a stream is of. A Logon seldom says, so the capture waits, in order, for what does."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from nyxsim.capture.items import Connected, Disconnected, Frame, MessageItem, Remark
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.fix import FixArca, FixDialect, FixEu

_MOST_HELD = 256
_SIGNS = {
    FixArca.name: re.compile(rb"\x01(?:(?:49|50|56|57)=ARCA\x01|35=AB\x01|(?:167=OPT|204|9416|9417)[=\x01])"),
    FixEu.name: re.compile(rb"\x01(?:(?:49|56)=EURONEXT\x01|(?:48|55)=[A-Z]{2}[A-Z0-9]{9}\d\x01|9955=)"),
}


def with_fix_ports(items: Iterable[MessageItem]) -> Iterator[MessageItem]:
    """The same items, each FIX stream's under its own dialect."""
    ports, held = _Ports(), list[MessageItem]()
    for item in items:
        if not held and type(item) is Frame and item.dialect.wire.binary:
            yield item
            continue
        held.append(item)
        ports.learn(item)
        if not ports.unsure or len(held) > _MOST_HELD:
            yield from map(ports.labelled, held)
            held = []
    yield from map(ports.labelled, held)


class _Ports:
    def __init__(self) -> None:
        self.unsure: set[int] = set()
        self._dialects = {each.name: each for each in (FixArca(), FixEu())}
        self._chosen: dict[int, Dialect] = {}

    def learn(self, item: MessageItem) -> None:
        if isinstance(item, Connected):
            if isinstance(item.dialect, FixDialect) and item.stream not in self._chosen:
                self.unsure.add(item.stream)
        elif isinstance(item, Frame):
            if item.stream in self.unsure:
                for name, sign in _SIGNS.items():
                    if sign.search(item.data):
                        self._chosen[item.stream] = self._dialects[name]
                        self.unsure.remove(item.stream)
                        break
        elif isinstance(item, Disconnected):
            self.unsure.discard(item.stream)
        elif isinstance(item, Remark) and b'"fix-' in item.data:
            # One of our recordings names the dialect as each connection opens.
            with suppress(ValueError, RecursionError, KeyError, TypeError):
                note = json.loads(item.data.rstrip(b"\0"))
                self._chosen[note["stream"]] = self._dialects[note["dialect"]]

    def labelled(self, item: MessageItem) -> MessageItem:
        if isinstance(item, Connected) and isinstance(item.dialect, FixDialect):
            self.unsure.discard(item.stream)
            by_port = FixEu if item.exchange and item.exchange.port == FixEu.port else FixArca
            item.dialect = self._chosen.setdefault(item.stream, self._dialects[by_port.name])
        elif isinstance(item, Frame) and isinstance(item.dialect, FixDialect):
            item.dialect = self._chosen[item.stream]
            item.layout = item.dialect.wire.layout_of(item.data)
        elif isinstance(item, Disconnected):
            self._chosen.pop(item.stream, None)
        return item
