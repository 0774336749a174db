"""The FIX 4.2 session, on both ports."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nyxsim.exchange import Exchange
from nyxsim.protocols.fix.framing import checksum, seal
from tests.protocols.fix.peer import NOW, FixPeer, frame, kinds, view
from tests.venue import Venue


@pytest.fixture(params=["fix-eu", "fix-arca"])
def dialect(request):
    return request.param


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def ann(venue, dialect):
    return FixPeer.on(venue, "ANN", dialect)


@given(st.one_of(st.binary(max_size=700), st.integers(0, 700).map(lambda size: b"\x7f" * size)))
def test_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


def test_logon_is_answered_under_the_names_that_the_client_used(venue, dialect):
    answers = FixPeer(venue, "ANN", dialect).send("A", "98=0|108=45")
    assert view(answers, 35, 49, 56, 34, 52, 98, 108) == [("A", "EXCH", "ANN", "1", f"{NOW}.000", "0", "45")]


@pytest.mark.parametrize(
    ("body", "named"),
    [("98=5|108=30", "(98)"), ("98=0", "(108)"), ("98=0|108=-1", "(108)"), ("98=0|108=0|95=1|96=7", "(96)")],
)
def test_a_bad_logon_gets_a_logout_and_leaves_no_trace(venue, dialect, body, named):
    peer = FixPeer(venue, "ANN", dialect)
    (logout,) = peer.send("A", body)
    assert (logout[35], peer.connection.closed, venue.exchange.sessions) == ("5", True, {})
    assert named in logout[58]


def test_a_second_connection_leaves_the_first_alone(venue, dialect, ann):
    assert "already connected" in FixPeer(venue, "ANN", dialect).send("A", "98=0|108=0|141=Y")[0][58]
    assert view(ann.send("1", "112=x"), 35, 34, 112) == [("0", "2", "x")]


def test_nothing_but_a_logon_may_come_first(venue, dialect):
    for first in (lambda peer: peer.message("0"), lambda peer: b"GET / HTTP/1.1\r\n"):
        peer = FixPeer(venue, "ANN", dialect)
        assert (peer.send_bytes(first(peer)), peer.connection.closed) == ([], True)


def test_logout_then_numbers_go_on_or_are_reset(venue, dialect, ann):
    assert (kinds(ann.send("5")), ann.connection.closed) == (["5"], True)
    assert "expecting 3 but received 1" in FixPeer(venue, "ANN", dialect).send("A", "98=0|108=0")[0][58]
    again = FixPeer(venue, "ANN", dialect, 3)
    assert view(again.send("A", "98=0|108=0") + again.send("5"), 35, 34) == [("A", "3"), ("5", "4")]
    assert view(FixPeer(venue, "ANN", dialect).send("A", "98=0|108=0|141=Y"), 34, 141) == [("1", "Y")]


@pytest.mark.parametrize("end", [0, 999999])
def test_what_was_missed_is_resent_with_gap_fills(venue, dialect, ann, end):
    (ack,) = ann.order("a")
    ann.send("1", "112=x")
    ann.connection.close("lost", abandon=True)
    FixPeer.on(venue, "BOB", dialect).order("b", 2)
    venue.control.advance(7)
    again = FixPeer(venue, "ANN", dialect, ann.number)
    assert view(again.send("A", "98=0|108=0"), 34) == [("5",)]
    resent = again.send("2", f"7=1|16={end}")
    assert view(resent, 35, 34, 43, 123, 36, 150) == [
        ("4", "1", "Y", "Y", "2", None),
        ("8", "2", "Y", None, None, "0"),
        ("4", "3", "Y", "Y", "4", None),
        ("8", "4", "Y", None, None, "2"),
        ("4", "5", "Y", "Y", "6", None),
    ]
    assert (resent[1][122], resent[1][52]) == (ack[52], "20100317-15:00:07.000")
    assert ack.items() - resent[1].items() <= {(tag, ack[tag]) for tag in (9, 10, 52)}


def test_a_gap_is_asked_for_once_and_nothing_beyond_it_is_acted_on(ann):
    ann.number = 4
    assert view(ann.order("a") + ann.order("b"), 35, 7, 16) == [("2", "2", "0")]
    ann.number = 4
    assert ann.send("4", "43=Y|123=Y|36=4", number=2) == []
    again = f"43=Y|122={NOW}"
    assert view(ann.order("a", more=again) + ann.order("b", more=again), 11, 150) == [("a", "0"), ("b", "0")]


def test_logon_and_logout_with_a_gap(venue, dialect):
    peer = FixPeer(venue, "ANN", dialect, 5)
    assert view(peer.send("A", "98=0|108=0"), 35, 7) == [("A", None), ("2", "1")]
    assert kinds(FixPeer.on(venue, "BOB", dialect).send("5", number=9)) == ["2", "5"]


def test_a_low_number_is_fatal_unless_it_is_a_possible_duplicate(ann):
    assert ann.send("0", f"43=Y|122={NOW}", number=1) == []
    assert view(ann.send("0", "43=Y", number=1), 35, 371, 373) == [("3", "122", "1")]
    assert (kinds(ann.send("0", number=1)), ann.connection.closed) == (["5"], True)


def test_a_hard_reset_only_goes_up(ann):
    assert ann.send("4", "36=10", number=0) == []
    assert view(ann.send("4", "36=9", number=77), 35, 373) == [("3", "5")]
    assert kinds(ann.send("1", "112=x", number=10)) == ["0"]


def test_a_possible_resend_of_a_known_order_is_dropped(ann):
    ann.order("a")
    assert ann.order("a", more="97=Y") == []
    assert kinds(ann.order("b", more="97=Y")) == ["8/0"]
    assert view(ann.order("a"), 150, 39, 103) == [("8", "8", "6")]


def test_heartbeats_then_a_test_request_then_a_logout(venue, dialect):
    ann, heard = FixPeer.on(venue, "ANN", dialect, "108=30"), {}
    for second in range(1, 70):
        venue.control.advance(1)
        heard |= dict.fromkeys([second] * len(answers := kinds(ann.read())), answers)
    assert heard == {30: ["0"], 32: ["1"], 62: ["0"], 64: ["5"]}
    assert ann.connection.closed


def test_a_client_that_answers_survives_any_move_of_the_clock(venue, dialect):
    ann = FixPeer.on(venue, "ANN", dialect, "108=30")
    for seconds in (33, 10**7, 40):
        venue.control.advance(seconds)
        assert ann.send("0", f"112={ann.read()[-1][112]}") == []
    assert not ann.connection.closed


GARBLINGS = [
    lambda data: data[:-4] + b"%03d\x01" % ((int(data[-4:-1]) + 1) % 256),
    lambda data: data.replace(b"\x019=", b"\x019=1"),
    lambda data: data.replace(b"112=xxxxx", b"112=xxxxxxxx"),
    lambda data: data.replace(b"\x019=", b"\x019=99999"),
    lambda data: data[:30],
    lambda data: b"\x00\xffnoise8=FI",
    lambda data: seal("35=1\x01112=" + "x" * 20_000 + "\x01"),
    lambda data: seal("49=ANN\x0135=1\x01"),
]


@pytest.mark.parametrize("garble", GARBLINGS)
@pytest.mark.parametrize("piece", [3, 1 << 20])
def test_a_garbled_message_is_ignored_and_uses_no_number(ann, garble, piece):
    data = garble(ann.message("1", "112=xxxxx", number=2)) + ann.message("1", "112=good")
    answers = [each for at in range(0, len(data), piece) for each in ann.send_bytes(data[at : at + piece])]
    assert view(answers, 35, 112) == [("0", "good")]


@pytest.mark.parametrize(
    ("change", "tag", "reason"),
    [
        (("54=1\x01", ""), "54", "1"),
        (("44=10\x01", ""), "44", "1"),
        (("54=1", "54=1\x0154=2"), "54", None),
        (("54=1", "54="), "54", "4"),
        (("54=1", "54=Z"), "54", "5"),
        (("38=100", "38=ten"), "38", "6"),
        (("44=10", "44=1e1"), "44", "6"),
        (("54=1", "54=1\x01x=1"), None, "0"),
        ((f"52={NOW}", "52=noon"), "52", "6"),
        (("35=D", "35=?"), "35", "11"),
    ],
)
def test_a_malformed_message_gets_a_reject_and_uses_its_number(ann, change, tag, reason):
    body = f"35=D|49=ANN|56=EXCH|34=2|52={NOW}|{ann.instrument}|11=a|54=1|38=100|40=2|44=10|".replace(
        "|", "\x01"
    )
    assert view(ann.send_bytes(seal(body.replace(*change))), 35, 45, 371, 373) == [("3", "2", tag, reason)]
    ann.number = 3
    assert kinds(ann.order("a", more="5000=unlisted")) == ["8/0"]


def test_an_unsupported_type_gets_a_business_reject(ann):
    assert view(ann.send("AC", "11=a"), 35, 45, 372, 380) == [("j", "2", "AC", "3")]


def test_wrong_names_or_version_end_the_session(venue, dialect, ann):
    assert view(ann.send_bytes(frame(f"35=0|49=BOB|56=EXCH|34=2|52={NOW}")), 35, 373) == [
        ("3", "9"),
        ("5", None),
    ]
    bob = FixPeer.on(venue, "BOB", dialect)
    assert kinds(bob.send_bytes(frame(f"35=0|49=BOB|56=EXCH|34=2|52={NOW}", "FIX.4.4"))) == ["5"]


def test_sending_time_is_checked_on_the_real_clock_only(venue, dialect, ann):
    def order_sent_at(peer, time):
        return peer.send("D", f"{peer.instrument}|11={time}|54=1|38=1|40=2|44=10", time=time)

    assert kinds(order_sent_at(ann, "20260101-00:00:00")) == ["8/0"]
    venue.exchange = Exchange()
    bob = FixPeer.on(venue, "BOB", dialect)
    assert kinds(order_sent_at(bob, "20100317-14:59:00")) == ["8/0"]
    assert view(order_sent_at(bob, "20100317-15:02:01"), 35, 373) == [("3", "10")]


def test_throttle_and_cancel_on_disconnect(dialect):
    venue = Venue("[sessions]\nthrottle = 1")
    ann = FixPeer.on(venue, "ANN", dialect, "108=0|95=1|96=1")
    assert kinds(ann.order("a") + ann.order("b")) == ["8/0"]
    venue.control.advance(1)
    assert kinds(ann.read()) == ["8/0"]
    ann.connection.close("lost")
    assert venue.control.orders() == []


def test_the_roll_logs_out_and_numbers_start_again(venue, dialect, ann):
    venue.control.roll_day()
    assert kinds(ann.read()) == ["5"]
    assert view(FixPeer(venue, "ANN", dialect).send("A", "98=0|108=0"), 34) == [("1",)]


def test_text_from_elsewhere_never_adds_a_field(venue, dialect, ann):
    venue.control.set_faults("ANN", reject_orders=1, reject_code=7, reject_text="a=b")
    assert ann.order("a")[0][58].endswith("a=b")
    binary = venue.user("BOB", "utp-eu")
    assert binary.order(1, "2", Account="\x0158=x\x01")[0].type == "a"
    assert binary.order(2, "2", Symbol="A\x0158=x")[0].type == "8"
    assert {message[58] for message in ann.order("b")} <= {"New Order", "Filled"}
