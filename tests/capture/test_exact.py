"""What the server records comes out of `exact.play` byte for byte."""

import asyncio
import json
import os
import socket
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pytest

from nyxsim.capture.exact import Step, play, read_header
from nyxsim.capture.items import CaptureError, Data, Problem, Remark
from nyxsim.capture.recorder import Recorder
from nyxsim.capture.streams import read_streams
from nyxsim.exchange import parse_settings
from nyxsim.server import Server
from tests.capture import random_sessions
from tests.sockets import Socket, until
from tests.venue import decode, pick, types

SAMPLE = Path(__file__).with_name("recording-v1.pcapng")


def notes(path):
    return [json.loads(item.data.rstrip(b"\0")) for item in read_streams(path) if isinstance(item, Remark)]


def events(path):
    return {note.get("name", note["event"]) for note in notes(path)[1:]}


def answers_today(path):
    streams = defaultdict(bytes)
    for step in play(read_streams(path)):
        assert isinstance(step, Step)
        assert step.same
        for answers in step.answers:
            streams[answers.stream] += answers.today
    return streams


def edited(old, new):
    return [
        replace(item, data=item.data.replace(old, new)) if isinstance(item, Remark) else item
        for item in read_streams(SAMPLE)
    ]


@pytest.mark.parametrize("clock", ["real", "manual"])
@pytest.mark.parametrize("seed", range(int(os.environ.get("NYXSIM_SEEDS", 1))))
async def test_random_sessions(tmp_path, clock, seed):
    """For a soak, set NYXSIM_SEEDS."""
    path, settings = tmp_path / "r.pcapng", parse_settings(random_sessions.SETTINGS.format(clock=clock))
    with Recorder(path) as recorder:
        async with Server(settings, any_port=True, taps=[recorder]) as server:
            callers = await random_sessions.run(server, seed, 500)
    await until(lambda: all(caller.transport.is_closing() for caller in callers))
    today = answers_today(path)
    assert all(today[stream].startswith(caller.heard) for stream, caller in enumerate(callers))
    assert sum(len(caller.heard) for caller in callers) > 10_000
    assert events(path) >= {"clock" if clock == "real" else "advance", "close", "gone", "stop", "set_away"}


@pytest.mark.parametrize("then", ["reads", "resets", "is dropped"])
async def test_a_client_that_stops_reading(tmp_path, then):
    path = tmp_path / "r.pcapng"
    settings = parse_settings(f"[limits]\nbacklog = {100 if then == 'is dropped' else 10**6}")
    with Recorder(path) as recorder:
        async with Server(settings, any_port=True, taps=[recorder]) as server:
            ann, bob = await Socket.open(server, "ANN"), await Socket.open(server, "BOB")
            (connection, link), _ = server._links.items()
            link._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
            ann.writer.transport.pause_reading()
            await bob.order(1, "2")
            for _ in range(100):
                ann.writer.write(ann.requests.order(1) + ann.requests.unknown_type() * 4000)
                await asyncio.sleep(0.002)
                if connection.backlog or connection.closed:
                    break
            if then == "reads":
                ann.writer.write_eof()
                ann.writer.transport.resume_reading()
                heard = await ann.rest()
            ann.writer.transport.abort()
            await until(lambda: connection.closed)
    today = answers_today(path)
    assert (
        events(path) & {"hold", "release", "drop"}
        == {
            "reads": {"hold", "release"},
            "resets": {"hold"},
            "is dropped": {"hold", "drop"},
        }[then]
    )
    assert types(decode(bob.dialect.wire, today[1])) == ["A", "a", "0", "2"]
    if then == "reads":
        assert today[0].endswith(heard)


def test_the_sample_of_version_1():
    """BLD-4. The sample is the `blind` demo. It is never made again."""
    steps = list(play(read_streams(SAMPLE)))
    assert read_header(next(read_streams(SAMPLE))).settings.clock == "manual"
    assert all(step.same for step in steps)
    alice = [m for s in steps for a in s.answers if a.stream == 0 for m in decode(a.dialect.wire, a.today)]
    assert [pick(m, "LastShares") for m in alice if m.type.startswith("2")] == [(4,), (2,)]


def test_a_difference_comes_with_its_request():
    """BLD-1: with the away offer above its limit, Alice's bid does not go blind."""
    step = next(step for step in play(edited(b'"1.10"', b'"1.30"')) if not step.same)
    assert step.request.stream == step.answers[0].stream == 0
    assert types(decode(step.request.dialect.wire, step.request.data))[0].startswith("D")


def test_an_answer_that_the_recording_lacks_is_a_difference():
    items = list(read_streams(SAMPLE))
    logon = next(item for item in items if isinstance(item, Data) and item.end)
    (step,) = (step for step in play(item for item in items if item is not logon) if not step.same)
    assert [(each.recorded, each.today) for each in step.answers] == [(b"", logon.data)]


def test_a_control_action_that_is_refused_today():
    step = next(step for step in play(edited(b'"set_away"', b'"\\u001b"')) if not step.same)
    assert "there is no operation" in step.refusal
    assert "\x1b" not in step.refusal + step.cause


def test_a_recording_cut_anywhere_is_exact_as_far_as_it_goes():
    items = list(read_streams(SAMPLE))
    for end in range(1, len(items), 3):
        assert all(step.same for step in play(items[:end]))


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        (b'"nyxsim":1', b'"nyxsim":2', "format version 2, and this nyxsim reads version 1"),
        (b'"nyxsim"', b'"other"', "not a recording made by"),
        (b'"manual"', b'"sundial"', "settings cannot be used: clock"),
        (b'"control"', b'"quake"', "event 'quake' that needs a newer"),
        (b'"dialect":"arcadirect"', b'"dialect":"morse"', "dialect 'morse' needs a newer"),
        (b'"close","stream":', b'"close","stream":9', "damaged.*stream"),
        (b'"time":', b'"time":-', "damaged.*time"),
        (b'"arguments"', b'"other"', "damaged.*arguments"),
    ],
)
def test_refusals(old, new, error):
    with pytest.raises(CaptureError, match=error):
        list(play(edited(old, new)))


async def test_a_recording_on_a_restored_state_says_that_it_is_not_exact(tmp_path):
    for id in (1, 2):
        with Recorder(tmp_path / f"{id}.pcapng") as recorder:
            async with Server(any_port=True, taps=[recorder], state=tmp_path / "state") as server:
                await (await Socket.open(server, "ANN", last=id - 1)).order(id)
    assert answers_today(tmp_path / "1.pcapng")
    first = next(play(read_streams(tmp_path / "2.pcapng")))
    assert isinstance(first, Problem)
    assert "restored state" in first.text
