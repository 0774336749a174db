"""Each fault, in the core."""

import pytest

from nyxsim.exchange import OperatorError, SettingsError, parse_settings
from nyxsim.protocols.session import Logon
from tests.venue import REQUESTS, Venue, pick, types


@pytest.fixture(params=REQUESTS)
def venue(request):
    return Venue(dialect=request.param)


def writes(peer):
    return list(iter(peer.connection.take, b""))


def ordering(venue, count=3, **faults):
    """A user that has sent orders under faults, and its true answers."""
    ann = venue.user("ANN")
    venue.control.set_faults("ANN", **faults)
    ann.connection.receive(b"".join(ann.requests.order(id + 1) for id in range(count)))
    return ann, ann.connection.session.frames


def test_latency_runs_from_when_each_message_is_made(venue):
    ann, true = ordering(venue, 1, latency_seconds=1)
    venue.control.advance("0.5")
    ann.connection.receive(ann.requests.order(2))
    for seconds, expected in (("0.499", []), ("0.001", true[:1]), ("0.499", []), ("0.001", true[1:])):
        venue.control.advance(seconds)
        assert writes(ann) == expected


def test_jitter_keeps_order(venue):
    ann, true = ordering(venue, 50, latency_seconds=1, jitter_seconds=1)
    venue.control.advance(1)
    assert writes(ann) == []
    venue.control.advance(1)
    assert writes(ann) == [b"".join(true)]


def test_bandwidth(venue):
    ann, true = ordering(venue, bytes_per_second=1)
    venue.control.advance(2 * len(true[0]) - 1)
    assert writes(ann)[0] == true[0]


def test_slices(venue):
    ann, true = ordering(venue, 1, slice_bytes=5)
    assert writes(ann) == [true[0][:5]]
    venue.control.advance("0.002")
    assert writes(ann) == [true[0][5:10], true[0][10:15]]


@pytest.mark.parametrize("seconds", [None, 2])
def test_a_stall_loses_nothing(venue, seconds):
    ann, true = ordering(venue, interrupt="stall", after_bytes=7, stall_seconds=seconds)
    venue.control.advance("1.999")
    assert writes(ann) == [true[0][:7]]
    venue.control.advance("0.001") if seconds else venue.control.clear_faults("ANN")
    assert writes(ann) == [b"".join(true)[7:]]


@pytest.mark.parametrize("how", ["close", "reset"])
def test_an_end_comes_once_and_no_later_request_is_read(venue, how):
    ann, true = ordering(venue, interrupt=how, after_messages=2)
    assert (len(true), writes(ann)) == (2, [b"".join(true)])
    assert (ann.connection.closed, ann.connection.resets) == (True, how == "reset")
    again = venue.connect()
    assert (len(again.log_on("ANN", 0)), again.connection.closed) == (3, False)


def test_an_end_cancels_orders_before_another_users_next_request(venue):
    ann, bob = venue.user("ANN", cancel_on_disconnect=True), venue.user("BOB")
    ann.order(1, size=200)
    venue.control.set_faults("ANN", interrupt="close", after_messages=1)
    bob.send(bob.requests.order(1, "2"), bob.requests.order(2, "2"))
    assert (len(venue.control.trades()), types(ann.read())) == (1, [ann.requests.fill])


@pytest.mark.parametrize(
    ("faults", "sent"),
    [
        ({"drop_message": 2}, [0, 2]),
        ({"repeat_message": 2}, [0, 1, 1, 2]),
        ({"drop_probability": 1}, []),
        ({"repeat_probability": 1}, [0, 0, 1, 1, 2, 2]),
    ],
)
def test_drops_and_repeats(venue, faults, sent):
    ann, true = ordering(venue, **faults)
    assert b"".join(writes(ann)) == b"".join(true[index] for index in sent)


def test_a_corrupted_message_is_resent_whole(venue):
    ann, true = ordering(venue, corrupt_message=2)
    pairs = zip(writes(ann)[0], b"".join(true), strict=True)
    assert [place // len(true[0]) for place, (a, b) in enumerate(pairs) if a != b] == [1]
    ann.drop()
    assert [ack["SeqNum"] for ack in venue.connect().log_on("ANN", 1)[1:]] == [2, 3]


def test_chance_follows_the_seed_and_user_but_not_the_batching():
    def heard(seed, user, batch):
        venue = Venue(f"seed = {seed}")
        peer, steps = venue.user(user), []
        chances = {f"{kind}_probability": 0.2 for kind in ("drop", "repeat", "corrupt")}
        venue.control.set_faults(user, jitter_seconds=1, **chances)
        data = b"".join(peer.requests.order(id) for id in range(1, 40))
        for start in range(0, len(data), batch):
            peer.connection.receive(data[start : start + batch])
            venue.exchange.flush()
        for _ in range(20):
            venue.control.advance("0.05")
            steps.append(writes(peer))
        return steps

    assert heard(1, "ANN", 7) == heard(1, "ANN", 10**6)
    assert heard(2, "ANN", 7) != heard(1, "ANN", 7) != heard(1, "BOB", 7)


@pytest.mark.parametrize("code", range(1, 6))
def test_a_refused_logon(venue, code):
    venue.control.set_faults("ANN", refuse_logon=code)
    ann = venue.connect()
    ann.connection.receive(ann.dialect.write_logon(Logon("ANN")))
    assert ann.dialect.read_logon_reject(ann.connection.take()).refusal.value == code
    assert ann.connection.closed


@pytest.mark.parametrize(
    ("dialect", "code", "field", "expected"),
    [
        ("utp-eu", 20195, "ErrorCode", (20195, "No")),
        ("arcadirect", 1, "RejectReason", ("1", "No")),
        ("arcadirect", 20195, "RejectReason", ("", "20195 No")),
    ],
)
def test_the_next_orders_are_rejected(dialect, code, field, expected):
    venue = Venue(f'[users.ANN.faults]\nreject_orders = 2\nreject_code = {code}\nreject_text = "No"', dialect)
    ann = venue.user("ANN")
    assert ann.cancel(9, 8)[0]["Text"] == "Unknown order"
    for id in (1, 2):
        assert [pick(each, "ClOrdID", field, "Text") for each in ann.order(id)] == [(id, *expected)]
    assert types(ann.order(1)) == [ann.requests.ack]


def test_a_reset_returns_to_the_settings():
    venue = Venue("[users.ANN.faults]\ndrop_message = 1")
    assert venue.connect().log_on("ANN") == []
    venue.control.clear_faults("ANN")
    venue.control.set_faults("BOB", refuse_logon=1)
    venue.control.reset()
    assert (venue.connect().log_on("ANN"), types(venue.connect().log_on("BOB"))) == ([], ["A"])


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("latency_second", 1, "did you mean latency_seconds"),
        ("drop_probability", 2, "less than or equal to 1"),
        ("interrupt", "hang", "'stall', 'close' or 'reset'"),
        ("after_bytes", 1, "needs interrupt"),
        ("reject_orders", 1, "needs reject_code"),
        ("refuse_logon", 6, "less than or equal to 5"),
    ],
)
def test_bad_values(key, value, advice):
    with pytest.raises(OperatorError, match=f"^{key}: .*{advice}"):
        Venue().control.set_faults("ANN", **{key: value})
    with pytest.raises(SettingsError, match=f"users.ANN.faults.{key}: .*{advice}"):
        parse_settings(f"[users.ANN.faults]\n{key} = {value!r}")
