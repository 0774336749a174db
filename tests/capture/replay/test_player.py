"""Foreign captures, played in process."""

import pytest

from nyxsim.protocols.dialects import DIALECTS
from tests.capture.replay.foreign import Scene, order_id, resting, spelt, trading


def texts(found):
    return [difference.text.split(" ", 1)[1] for difference in found]


@pytest.mark.parametrize("name", DIALECTS)
def test_a_guide_names_only_fields_that_exist(name):
    dialect = DIALECTS[name]()
    fields = {field for layout in dialect.wire.layouts.values() for field in layout.fields}
    assert {*dialect.replay.passed_over, *dialect.replay.client_ids} <= fields


def test_a_cancel_finds_its_order_by_todays_id(scene, tmp_path):
    resting(scene)
    assert scene.play(tmp_path) == []


def test_a_silence_longer_than_the_heartbeat_loses_no_connection(scene, tmp_path):
    peer, _ = resting(scene)
    scene.lines.insert(3, (peer, False, peer.dialect.wire.decode(peer.dialect.test_request)))
    assert scene.play(tmp_path, seconds_apart=500) == []


@pytest.mark.parametrize("verbose", [False, True])
def test_the_counterparty_brings_back_taking_and_resting_fills(scene, tmp_path, verbose):
    trading(scene, verbose=verbose)
    assert scene.play(tmp_path, counterparty=True) == []
    assert sum(text.endswith("is missing") for text in texts(scene.play(tmp_path))) == 3


def test_the_counterparty_stays_out_of_trades_between_recorded_clients(scene, tmp_path):
    alice, bob = scene.log_on("ALICE"), scene.log_on("BOB")
    scene.order(alice, 1, "1", 100)
    *_, bobs_fill = scene.order(bob, 1, "2", 40)
    scene.edit(bobs_fill, ExecID=type(bobs_fill["ExecID"])(99))
    scene.other(1, "2", 40)
    assert scene.play(tmp_path, counterparty=True) == []


def test_a_fill_that_overtook_a_cancel_does_so_again(scene, tmp_path):
    alice = scene.log_on("ALICE")
    scene.order(alice, 1)
    (fill,) = scene.other(1, "2")
    scene.send(alice, alice.requests.cancel(2, 1))
    at = scene.place(fill)
    scene.lines[at : at + 2] = reversed(scene.lines[at : at + 2])
    assert scene.play(tmp_path, counterparty=True) == []


def test_the_counterparty_trades_options(tmp_path):
    scene = Scene("arcadirect")
    series = {"StrikePrice": 500_000, "StrikeDate": "20300118", "PutOrCall": 1, "ExDestination": 104}
    series |= {"OpenClose": "O", "CustomerOrFirm": "1", "UnderQty": 100}
    scene.order(scene.log_on("ALICE"), 1, "1", 10, 100, **series)
    assert len(scene.other(1, "2", 4, 100, **series)) == 1
    assert scene.play(tmp_path, counterparty=True) == []


def test_an_answer_that_the_capture_lacks_is_one_difference(scene, tmp_path):
    _, acks = resting(scene, orders=5)
    del scene.lines[scene.place(acks[1])]
    (found,) = scene.play(tmp_path)
    assert texts([found]) == ["Order Ack is extra"]
    assert f"ClOrdID={spelt(scene.peers[0].requests, 2)!r}" in dict(found.details)["request"]


def test_an_answer_that_does_not_come_is_one_difference(scene, tmp_path):
    alice = scene.log_on("ALICE")
    scene.order(alice, 1)
    scene.other(1, "2", 10)
    for id in (2, 3, 4):
        scene.order(alice, id)
    assert texts(scene.play(tmp_path)) == ["Fill is missing"]


def test_a_changed_field_is_named_and_escaped(scene, tmp_path):
    (reject,) = scene.order(scene.log_on("ALICE"), 1, size=0)
    scene.edit(reject, Text="\x1b[2Jno")
    (found,) = scene.play(tmp_path)
    assert [label for label, _ in found.details] == ["request", "Text"]
    assert r"recorded '\x1b[2Jno'" in str(found)


@pytest.mark.parametrize("dialect", ["utp-eu", "arcadirect"])
def test_answers_in_another_order_are_told(dialect, tmp_path):
    scene = Scene(dialect)
    resting(scene)
    scene.lines[-2:] = reversed(scene.lines[-2:])
    assert texts(scene.play(tmp_path)) == ["Cancel Ack came earlier than recorded"]


def test_numbers_count_from_the_start_of_a_session(scene, tmp_path):
    resting(scene)
    scene.edit(scene.lines[-1][2], SeqNum=50)
    assert [found.text for found in scene.play(tmp_path)] == ["the numbers differ from here on"]


@pytest.mark.parametrize("verbose", [False, True])
def test_a_capture_without_a_logon(scene, tmp_path, verbose):
    alice = scene.log_on("ALICE", verbose=verbose)
    (old,) = scene.order(alice, 50, cents=950)
    scene.lines.clear()
    (ack,) = scene.order(alice, 1)
    scene.send(alice, alice.requests.cancel(2, 50, **order_id(old)))
    scene.send(alice, alice.requests.cancel(3, 1, **order_id(ack)))
    assert scene.play(tmp_path) == []


@pytest.mark.parametrize("last", [0, 2])
def test_a_logon_that_asks_for_messages_from_before_the_capture(scene, tmp_path, last):
    before, _ = resting(scene)
    scene.hang_up(before)
    scene.lines.clear()
    scene.order(scene.log_on("ALICE", last), 10)
    assert len(scene.lines) == 2 + 3 + scene.cancel_answers - last + 2
    assert scene.play(tmp_path) == []


def test_a_reconnection_is_sent_again_what_it_was_then(scene, tmp_path):
    first, _ = resting(scene)
    scene.hang_up(first)
    scene.lines.clear()
    second = scene.log_on("ALICE", 3 + scene.cancel_answers)
    scene.order(second, 10)
    scene.order(second, 11)
    scene.hang_up(second)
    scene.order(scene.log_on("ALICE", 4 + scene.cancel_answers), 12)
    assert scene.play(tmp_path) == []
