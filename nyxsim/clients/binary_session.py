"""The session rules of the binary dialects, at the client's end."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from nyxsim.clients.errors import LogonRejected
from nyxsim.clients.session import ClientSession
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.session import CLIENT_RULES, Action, Role, State
from nyxsim.protocols.wire import Message


class BinarySession(ClientSession):
    def _log_on(self) -> None:
        self._say(self.dialect.write_logon(replace(self._logon, last_seq_num=self.last_received)))

    def _probe(self, serial: int) -> None:
        self._say(self.dialect.test_request)

    def _send(self, layout: Layout, fields: Mapping[str, Any]) -> None:
        frame, role = layout.encode(fields), self.dialect.role(layout)
        if role is Role.APPLICATION:
            self._number(lambda seq_num: layout.encode({"SeqNum": seq_num, **fields}))
            return
        if role is Role.TEST_REQUEST:
            self._barriers.append(self._serial)
        self._say(frame)

    def _follow_rules(self, layout: Layout | None, frame: bytes) -> None:
        if layout is None:
            self._give_up(f"{self.dialect.name} has no message that starts with {frame[:2]!r}")
            return
        message = Message(layout, layout.decode(frame))
        match CLIENT_RULES.get((self.state, self.dialect.role(layout))):
            case Action.LOG_ON:
                self._resume(self.dialect.read_logon(frame).last_seq_num)
            case Action.GIVE_UP:
                self.close(LogonRejected(self._logon.user, self.dialect.read_logon_reject(frame)))
            case Action.SEND_HEARTBEAT:
                self._say(self.dialect.heartbeat)
            case Action.NOTE_HEARTBEAT:
                if self._barriers:
                    self._confirm(self._barriers.popleft())
            case Action.DELIVER:
                (seq_num,) = self.dialect.seq_num_readers[layout](frame)
                if seq_num == self.last_received + 1:
                    self._deliver(message, seq_num)
                else:
                    self._give_up(f"expected SeqNum {self.last_received + 1}, not {seq_num}")
            case _:
                self._give_up(f"{layout.id} {layout.title} came out of turn")
        if self.trace:
            self.trace(message, False)

    def _resume(self, last_processed: int) -> None:
        """The answers to what the exchange did process are in its replay."""
        self.state, self.last_sent = State.ACTIVE, last_processed
        self._unconfirmed = deque(each for each in self._unconfirmed if each.seq_num > last_processed)
        for each in self._unconfirmed:
            each.seq_num = self.last_sent = self.last_sent + 1
            self._say(each.write(each.seq_num))
        self._replay_end = self.barrier()
