"""A finding as one pcapng file: its conversation, and its steps in a custom block."""

import hashlib
import json
import re
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from nyxsim.capture.exact import read_note
from nyxsim.capture.streams import read_streams
from nyxsim.capture.writing import CaptureWriter, Stream
from nyxsim.fuzz.target import Finding, Step, Traffic
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError

VERSION = 1
_VERSION_KEY = "nyxsim_finding"
_CLIENT_PORTS = range(49152, 65536)

End = Literal["server", "client"]


class Saved(BaseModel):
    end: End
    dialect: str
    seed: int
    case: int
    kind: str
    signature: str
    detail: str
    status: str
    command: str
    """For people to read. It is never run."""
    steps: list[Step]


def file_name(end: End, dialect: str, finding: Finding) -> str:
    """The same for the same bug, so that the folders of several machines merge."""
    kind = "-".join(re.findall("[a-z0-9]+", finding.kind.lower()))[:40]
    digest = hashlib.sha256(json.dumps(finding.key).encode()).hexdigest()[:8]
    return f"{end}-{dialect}-{kind}-{digest}.pcapng"


def save(path: Path, saved: Saved, conversation: list[Traffic]) -> None:
    """Raises OSError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        writer = CaptureWriter(file)
        writer.remark(json.dumps({_VERSION_KEY: VERSION, **saved.model_dump()}).encode())
        streams: dict[int, Stream] = {}
        for index, each in enumerate(conversation):
            if each.connection not in streams:
                client = ("127.0.0.1", _CLIENT_PORTS[index % len(_CLIENT_PORTS)])
                server = ("127.0.0.1", DIALECTS[saved.dialect].port)
                streams[each.connection] = writer.open(each.time, client, server)
            writer.data(each.time, streams[each.connection], each.inbound, each.data)
            if each.event != "data":
                writer.close(each.time, streams.pop(each.connection), each.inbound, each.event == "reset")
    partial.replace(path)


def load(path: Path) -> Saved:
    for item in read_streams(path):
        note = read_note(item)
        if note is None or _VERSION_KEY not in note:
            continue
        if note[_VERSION_KEY] != VERSION:
            raise InputError(
                f"{path}: this nyxsim reads findings of version {VERSION}, not {note[_VERSION_KEY]!a:.20}"
            )
        try:
            saved = Saved.model_validate(note)
        except ValidationError as error:
            raise InputError(f"{path}: the finding's {error.errors()[0]['loc'][0]} is not valid") from None
        if saved.dialect not in DIALECTS:
            raise InputError(f"{path}: there is no dialect {saved.dialect!a:.40}")
        return saved
    raise InputError(f"{path}: holds no finding: --repeat takes a capture that `nyxsim fuzz` saved")
