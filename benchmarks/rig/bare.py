"""The yardstick: UTP-Direct orders in, acks and fills out, with no checks, sessions or resend store.

It shares no code with nyxsim, so that tuning nyxsim cannot move it. A test holds their answers equal.
"""

import asyncio
import gc
import json
import sys
import time
from collections import deque
from pathlib import Path
from struct import Struct
from typing import Any

import uvloop
from sortedcontainers import SortedDict

_ORDER = Struct(">8xqii49xc126x")
_ACK = Struct(">4siqqi31xc")
_FILL = Struct(">4siqqqiii11xccc33xc")
_ACK_HEADER = b"a2" + _ACK.size.to_bytes(2)
_FILL_HEADER = b"22" + _FILL.size.to_bytes(2)


class BareLoop(asyncio.Protocol):
    def __init__(self) -> None:
        self._bids: SortedDict[int, deque[list[int]]] = SortedDict()
        self._asks: SortedDict[int, deque[list[int]]] = SortedDict()
        self._partial = b""
        self._counts = (0, 0, 0)

    def connection_made(self, transport: Any) -> None:
        self._write = transport.write

    def data_received(self, data: bytes) -> None:
        self._write(self.answer(data, int(time.time())))

    def answer(self, data: bytes, now: int) -> bytes:
        """A ladder is keyed best first, so bids by minus their price. An order is [leaves, ClOrdID, id]."""
        data = self._partial + data
        whole = len(data) - len(data) % _ORDER.size
        self._partial = data[whole:]
        bids, asks, ack, fill = self._bids, self._asks, _ACK.pack, _FILL.pack
        number, order_id, trade_id = self._counts
        out: list[bytes] = []
        for client_id, leaves, price, side in _ORDER.iter_unpack(memoryview(data)[:whole]):
            number += 1
            order_id += 1
            out.append(ack(_ACK_HEADER, number, client_id, order_id, now, b"\n"))
            if side == b"1":
                own, opposite, other_side, bound = bids, asks, b"2", price
            else:
                own, opposite, other_side, bound = asks, bids, b"1", -price
            while leaves and opposite:
                rank, queue = opposite.peekitem(0)
                if rank > bound:
                    break
                at = abs(rank)
                while leaves and queue:
                    maker = queue[0]
                    size = min(leaves, maker[0])
                    leaves -= size
                    maker[0] -= size
                    trade_id += 1
                    number += 2
                    out += (
                        fill(_FILL_HEADER, number - 1, client_id, order_id, trade_id, now,
                             size, at, b"2", b"R", side, b"\n"),
                        fill(_FILL_HEADER, number, maker[1], maker[2], trade_id, now,
                             size, at, b"2", b"A", other_side, b"\n"),
                    )  # fmt: skip
                    if not maker[0]:
                        queue.popleft()
                if not queue:
                    del opposite[rank]
            if leaves:
                level = own.get(-bound)
                if level is None:
                    level = own[-bound] = deque()
                level.append([leaves, client_id, order_id])
        self._counts = number, order_id, trade_id
        return b"".join(out)


async def _serve(ready_file: Path) -> None:
    listener = await asyncio.get_running_loop().create_server(BareLoop, "127.0.0.1", 0)
    gc.disable()  # Nothing here makes a cycle.
    draft = ready_file.with_suffix(".draft")
    draft.write_text(json.dumps({"utp-eu": listener.sockets[0].getsockname()[1]}))
    draft.replace(ready_file)
    await listener.serve_forever()


if __name__ == "__main__":
    uvloop.run(_serve(Path(sys.argv[-1])))
