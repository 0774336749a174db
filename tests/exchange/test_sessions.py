"""The session rules, on every binary dialect."""

import pytest

from nyxsim.protocols.session import Logon, LogonRefusal
from tests.venue import REQUESTS, Venue, decode, types


@pytest.fixture(params=REQUESTS)
def open_venue(request):
    return lambda settings="": Venue(settings, request.param)


@pytest.fixture
def venue(open_venue):
    return open_venue()


def refusal(peer, *logon):
    peer.connection.receive(peer.dialect.write_logon(Logon(*logon)))
    frame = peer.connection.take()
    assert types(decode(peer.dialect.wire, frame)) == [peer.requests.logon_reject]
    assert peer.connection.closed
    return peer.dialect.read_logon_reject(frame).refusal


def numbers(messages):
    return [message["SeqNum"] for message in messages]


def test_logon_answer_holds_the_last_number_processed(venue):
    def answer(peer):
        peer.connection.receive(peer.dialect.write_logon(Logon("ANN", -1)))
        return peer.dialect.read_logon(peer.connection.take())

    first = venue.connect()
    assert answer(first).last_seq_num == 0
    first.order(1, SeqNum=1)
    first.order(2, SeqNum=2, size=0)
    first.drop()
    again = answer(venue.connect())
    assert (again.user, again.last_seq_num) == ("ANN", 2)


def test_second_connection_is_refused_and_the_first_goes_on(venue):
    ann = venue.user("ANN")
    assert refusal(venue.connect(), "ANN") is LogonRefusal.ALREADY_CONNECTED
    assert types(ann.order(1)) == [ann.requests.ack]


@pytest.mark.parametrize("last", [2, -2, 2**31 - 1])
def test_logon_with_a_number_never_sent(venue, last):
    ann = venue.user("ANN")
    ann.order(1)
    ann.drop()
    assert refusal(venue.connect(), "ANN", last) is LogonRefusal.BAD_SEQUENCE_NUMBER


def test_users_that_the_settings_refuse(open_venue):
    venue = open_venue(
        'unknown_users = "refuse"\n[users.ANN]\n[users.OFF]\nenabled = false\n[users.ELSE]\ndialects = []'
    )
    assert refusal(venue.connect(), "BOB") is LogonRefusal.DISABLED
    assert refusal(venue.connect(), "OFF") is LogonRefusal.DISABLED
    assert refusal(venue.connect(), "ELSE") is LogonRefusal.WRONG_PORT
    assert not venue.exchange.sessions
    venue.user("ANN")


def test_a_name_with_control_characters_is_refused(venue):
    assert refusal(venue.connect(), "A\x1b\xe9") is LogonRefusal.DISABLED


def test_only_application_messages_are_numbered(venue):
    ann = venue.user("ANN")
    r = ann.requests
    answers = ann.send(r.order(1), ann.dialect.test_request, ann.dialect.heartbeat, r.order(2))
    assert types(answers) == [r.ack, r.heartbeat, r.ack]
    assert numbers(answers[::2]) == [1, 2]


@pytest.mark.parametrize(("last", "first_replayed"), [(0, 0), (2, 2), (3, 3), (-1, 3)])
def test_replay_is_byte_for_byte(venue, last, first_replayed):
    ann, sent = venue.user("ANN"), []
    for id in (1, 2, 3):
        ann.connection.receive(ann.requests.order(id))
        sent.append(ann.connection.take())
        venue.control.advance(2)
    ann.drop()
    again = venue.connect()
    logon = again.dialect.write_logon(Logon("ANN", last))
    again.connection.receive(logon)
    assert again.connection.take()[len(logon) :] == b"".join(sent[first_replayed:])
    assert numbers(again.order(4)) == [4]


def test_live_traffic_never_overtakes_a_slow_replay(venue):
    ann = venue.user("ANN")
    ann.send(*(ann.requests.order(id) for id in range(1, 6)))
    ann.drop()
    again, r = venue.connect(), ann.requests
    again.connection.receive(again.dialect.write_logon(Logon("ANN", 0)) + again.dialect.test_request)
    data = again.connection.take(2)
    venue.user("BOB").order(1, "2")
    while piece := again.connection.take(2):
        data += piece
    messages = decode(again.dialect.wire, data)
    assert types(messages) == [r.logon, *[r.ack] * 5, r.heartbeat, r.fill]
    assert numbers(messages[1:6] + messages[7:]) == [1, 2, 3, 4, 5, 6]


def test_reports_wait_for_a_user_who_is_away(venue):
    ann = venue.user("ANN")
    ann.order(1)
    ann.drop()
    venue.user("BOB").order(1, "2", 40)
    _, fill = venue.connect().log_on("ANN", 1)
    assert (fill.type, fill["SeqNum"], fill["LastShares"]) == (ann.requests.fill, 2, 40)


def test_cancel_on_disconnect_is_chosen_at_each_logon(venue):
    ann, bob = venue.user("ANN", cancel_on_disconnect=True), venue.user("BOB")
    r = ann.requests
    ann.send(r.order(1), r.order(2))
    ann.connection.close("by the client")
    assert ann.read() == []
    assert types(bob.order(1, "2", cents=999)) == [r.ack]
    again = venue.connect()
    assert types(again.log_on("ANN", 2)) == [r.logon, r.killed, r.killed]
    again.order(3, cents=990)
    again.drop()
    assert types(bob.order(2, "2", cents=990)) == [r.ack, r.fill]


def test_logon_deadline(venue):
    silent, prompt = venue.connect(), venue.user("ANN")
    venue.control.advance(4.999)
    assert not silent.connection.closed
    venue.control.advance(0.001)
    assert silent.connection.close_reason == "no Logon within 5 s"
    assert not prompt.connection.closed


def test_silence_brings_a_test_request_then_the_drop(venue):
    ann = venue.user("ANN")
    venue.control.advance(30)
    ann.order(1)
    venue.control.advance(59.9)
    assert ann.read() == []
    venue.control.advance(0.1)
    assert types(ann.read()) == [ann.requests.test_request]
    venue.control.advance(59.9)
    assert not ann.connection.closed
    venue.control.advance(0.1)
    assert ann.connection.close_reason == "no answer to a Test Request"


def test_a_client_that_answers_survives_any_move_of_the_clock(venue):
    ann = venue.user("ANN")
    for seconds in (60, 60, 3600, 61):
        venue.control.advance(seconds)
        assert types(ann.read()) == [ann.requests.test_request]
        ann.send(ann.dialect.heartbeat)
    assert not ann.connection.closed


def test_inbound_numbers_are_not_enforced_by_default(venue):
    ann = venue.user("ANN")
    answers = ann.send(*(ann.requests.order(id, SeqNum=n) for id, n in enumerate((0, 0, 7, 3), 1)))
    assert types(answers) == [ann.requests.ack] * 4


def test_strict_numbering_closes_on_a_gap(open_venue):
    venue = open_venue("[users.ANN]\nstrict_numbering = true")
    ann = venue.connect()
    ann.log_on("ANN")
    r = ann.requests
    assert types(ann.send(r.order(1, SeqNum=1), r.order(2, SeqNum=3), r.order(3, SeqNum=2))) == [r.ack]
    assert ann.connection.close_reason == "strict numbering: expected SeqNum 2, not 3"
    assert types(venue.user("ANN").send(r.order(2, SeqNum=9), r.order(3, SeqNum=10))) == [r.ack, r.ack]


def test_throttle_delays_the_excess_in_order(open_venue):
    venue = open_venue("[sessions]\nthrottle = 2")
    ann, bob = venue.user("ANN"), venue.user("BOB")
    r = ann.requests
    assert len(ann.send(*(r.order(id) for id in range(1, 5)))) == 2
    assert ann.send(r.order(5), ann.dialect.test_request) == []
    assert len(bob.order(1)) == 1
    venue.control.advance(0.999)
    assert ann.read() == []
    venue.control.advance(0.001)
    assert numbers(ann.read()) == [3, 4]
    venue.control.advance(1)
    assert types(ann.read()) == [r.ack, r.heartbeat]


def test_pause_between_the_logon_answer_and_the_replay(open_venue):
    venue = open_venue("[sessions]\nreplay_pause_seconds = 0.5")
    ann = venue.user("ANN")
    assert ann.order(1) == []
    ann.drop()
    again = venue.connect()
    assert types(again.log_on("ANN")) == [ann.requests.logon]
    venue.control.advance(0.5)
    assert types(again.read()) == [ann.requests.ack]


def test_nothing_but_a_logon_may_come_first(venue):
    for start in (lambda p: p.requests.order(1), lambda p: p.dialect.heartbeat, lambda p: b"GET / HTTP/1.1"):
        peer = venue.connect()
        assert peer.send(start(peer)) == []
        assert "must be a Logon" in peer.connection.close_reason


def test_a_second_logon_closes(venue):
    ann = venue.user("ANN")
    assert ann.log_on("ANN") == []
    assert "second Logon" in ann.connection.close_reason


@pytest.mark.parametrize("length", [0, 3, 9, 199, 0xFFFF])
def test_bad_length_closes_that_connection_alone(venue, length):
    ann, bob = venue.user("ANN"), venue.user("BOB")
    r = ann.requests
    bad = r.order(2)[:2] + length.to_bytes(2) + r.order(2)[4:]
    assert types(ann.send(r.order(1), bad, r.order(3))) == [r.ack]
    assert ann.connection.close_reason.startswith("bad length")
    assert types(bob.order(1, "2", 300)) == [r.ack, r.fill]


def test_bad_terminator_closes(venue):
    ann = venue.user("ANN")
    if ann.dialect.wire.terminator is None:
        assert types(ann.send(ann.requests.order(1)[:-1] + b"\r")) == [ann.requests.ack]
    else:
        assert ann.send(ann.requests.order(1)[:-1] + b"\r") == []
        assert ann.connection.close_reason.startswith("bad terminator")


@pytest.mark.parametrize("dialect", ["utp-eu", "arcadirect"])
def test_unknown_type_is_refused_by_name(dialect):
    ann = Venue("", dialect).user("ANN")
    reject, ack = ann.send(ann.requests.unknown_type(), ann.requests.order(1))
    assert (reject.type, ack.type) == (ann.requests.reject, ann.requests.ack)
    assert "'z'" in reject["Text"]


def test_frames_split_at_any_byte_give_the_same_answers(open_venue):
    def answers(cuts):
        peer = open_venue().connect()
        r, dialect = peer.requests, peer.dialect
        frames = [r.order(10), r.order(11, "2", 10), dialect.test_request, r.cancel(12, 10), b"\0\0\0\0"]
        stream, out = dialect.write_logon(Logon("ANN")) + b"".join(frames), b""
        for start, stop in zip([0, *cuts(len(stream))], [*cuts(len(stream)), None], strict=True):
            peer.connection.receive(stream[start:stop])
            out += peer.connection.take()
        return out, peer.connection.close_reason, len(stream)

    whole = answers(lambda size: [])
    assert len(decode(open_venue().connect().dialect.wire, whole[0])) >= 7
    assert answers(lambda size: range(1, size)) == whole
    for cut in range(1, whole[2], 7):
        assert answers(lambda size, cut=cut: [cut]) == whole
