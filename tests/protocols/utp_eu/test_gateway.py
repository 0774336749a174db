"""UTP-Direct's flows, and the values in its answers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nyxsim.protocols.utp_eu import values
from tests.venue import START, TOTAL, Venue, pick, types


@pytest.fixture
def venue():
    return Venue()


@pytest.fixture
def ann(venue):
    return venue.user("ANN")


@pytest.fixture
def bob(venue):
    return venue.user("BOB")


def code(answers):
    (reject,) = answers
    assert reject.type == "8"
    return reject["ErrorCode"]


def test_ack_then_fills_then_kill(ann, bob):
    (resting,) = ann.order(7, "1", 30, Price=10_050_000, PriceScale="6")
    ack, fill, kill = bob.order(9, "2", 100, 1000, TimeInForce="3")
    (other,) = ann.read()
    assert types([ack, fill, kill, other]) == ["a", "2", "4", "2"]
    assert pick(ack, "ClOrdID", "TransactTime") == (9, START)
    assert ack["OrderID"] == fill["OrderID"] == kill["OrderID"] != resting["OrderID"] == other["OrderID"]
    names = ("ClOrdID", "LastShares", "LastPx", "LastPxScale", "LiquidityIndicator", "Side")
    assert pick(fill, *names) == (9, 30, 1005, "2", "R", "2")
    assert pick(other, *names) == (7, 30, 10_050_000, "6", "A", "1")
    assert fill["ExecID"] == other["ExecID"] != 0


def test_fill_takes_a_finer_scale_when_the_orders_cannot_hold_the_price(ann, bob):
    ann.order(1, cents=1005)
    _, fill = bob.order(1, "2", Price=10, PriceScale="0")
    assert pick(fill, "LastPx", "LastPxScale") == (1005, "2")


def test_replace_and_cancel_carry_the_right_ids(ann):
    (ack,) = ann.order(1)
    pending, replaced = ann.replace(2, 1, size=50)
    cancelling, killed = ann.cancel(3, 2, Symbol="FR00")
    answers = [pending, replaced, cancelling, killed]
    assert [(m.type, m["ClOrdID"]) for m in answers] == [("E", 2), ("5", 2), ("6", 3), ("4", 2)]
    assert {m["OrderID"] for m in answers} == {ack["OrderID"]}


def test_replace_that_trades(ann, bob):
    bob.order(1, "2", 40, 1010)
    ann.order(1)
    answers = ann.replace(2, 1, cents=1010)
    assert [(m.type, m["ClOrdID"]) for m in answers] == [("E", 2), ("5", 2), ("2", 2)]


def test_order_id_wins_over_the_client_id(ann, bob):
    (ack,) = ann.order(1)
    assert code(bob.cancel(1, 0, OrderID=ack["OrderID"])) == 29110
    assert types(ann.cancel(2, 555, OrderID=ack["OrderID"])) == ["6", "4"]


def test_refused_cancel_and_replace_echo_both_ids(ann):
    for (reject,) in (ann.cancel(5, 4), ann.replace(5, 4)):
        assert pick(reject, "ClOrdID", "OrigClOrdID", "Text") == (5, 4, "Unknown order")


def test_pending_acks_can_be_left_out():
    ann = Venue("[users.ANN]\npending_acks = false").user("ANN")
    ann.order(1)
    assert [(m.type, m["SeqNum"]) for m in ann.replace(2, 1, size=5) + ann.cancel(3, 2)] == [
        ("5", 2),
        ("4", 3),
    ]


def test_extended_profile(venue, bob):
    ann = venue.user("ANN", verbose=True)
    story = ann.order(1, ExecInst="p", MaxFloor=60, Account="ACC", TimeInForce="0")
    bob.order(1, "2", 30)
    story += ann.read() + ann.replace(2, 1, size=80) + ann.cancel(3, 2) + ann.cancel(4, 2)
    assert types(story) == ["x", "x", "E", "x", "6", "x", "8"]
    names = (
        "ExecType",
        "OrdStatus",
        "ClOrdID",
        "OrigClOrdID",
        "OrderQty",
        "LastShares",
        "CumQty",
        "LeavesQty",
    )
    assert [pick(m, *names) for m in story if m.type == "x"] == [
        ("0", "0", 1, 0, 100, 0, 0, 100),
        ("1", "1", 1, 0, 100, 30, 30, 70),
        ("5", "1", 2, 1, 80, 0, 30, 50),
        ("4", "4", 2, 0, 80, 0, 30, 0),
    ]
    echoed = ("Symbol", "Price", "PriceScale", "MaxFloor", "ExecInst", "Account", "TimeInForce", "LastPx")
    assert pick(story[1], *echoed) == (TOTAL, 1000, "2", 60, "p", "ACC", "0", 1000)


def test_status_of_open_finished_and_unknown_orders(ann, bob):
    def status(id):
        return ann.send(ann.dialect.wire.encode("H", OrigClOrdID=id))

    ann.order(1)
    bob.order(1, "2", 30)
    ann.read()
    assert pick(*status(1), "ExecType", "OrdStatus", "CumQty", "LeavesQty") == ("I", "1", 30, 70)
    bob.order(2, "2", 70)
    ann.read()
    assert pick(*status(1), "ExecType", "OrdStatus", "CumQty", "LeavesQty") == ("I", "2", 100, 0)
    assert code(status(2)) == 29108


def test_good_till_time(venue):
    """GEN-7"""
    ann = venue.user("ANN", verbose=True)
    ann.order(1, TimeInForce="6", ExpireTimeFlag="T", ExpireTime="150010")
    venue.control.advance(9.999)
    assert ann.read() == []
    venue.control.advance(5)
    assert pick(*ann.read(), "ExecType", "TransactTime", "ExpireTime") == ("C", START + 10, "150010")


def test_cross_reports_both_sides(ann):
    """EUR-4"""
    ack, buy, sell = ann.order(1, "8")
    assert (ack.type, buy["Side"], sell["Side"], buy["LastShares"], sell["LastPx"]) == (
        "a",
        "1",
        "2",
        100,
        1000,
    )
    (reject,) = ann.order(2, "8", cents=1101)
    assert pick(reject, "CollarRejType", "CollarRejPx", "CollarRejPxScale") == ("H", 11, "0")


@pytest.mark.parametrize(
    ("phase", "status", "entry"),
    [
        ("pre-opening", "COCA", "1"),
        ("closing-call", "CLCA", "1"),
        ("trading-at-last", "CTAL", "1"),
        ("halted", "HALT", "1"),
        ("closed", "CLSD", "0"),
    ],
)
def test_phase_change_reaches_connected_users_only(venue, ann, bob, phase, status, entry):
    bob.drop()
    venue.control.set_phase("europe", TOTAL, phase)
    (h,) = ann.read()
    assert pick(h, "SeqNum", "PhaseChangeTime", "ClassStatus", "OrderEntryAllowed") == (
        1,
        "150000",
        status,
        entry,
    )
    assert types(venue.connect().log_on("BOB")) == ["A"]


@pytest.mark.parametrize(
    ("named", "fields"),
    [
        ("Side", {"Side": "7"}),
        ("Side", {"Side": ""}),
        ("OrderType", {"OrderType": "3"}),
        ("TimeInForce", {"TimeInForce": "1"}),
        ("ExecInst", {"ExecInst": "P"}),
        ("PriceScale", {"PriceScale": "\x02"}),
        ("PriceScale", {"PriceScale": ""}),
        ("Symbol", {"Symbol": ""}),
        ("Symbol", {"Symbol": "\xe9" * 12}),
        ("OrderQty", {"OrderQty": -1}),
        ("Price", {"Price": 0}),
        ("Price", {"Price": 10_005, "PriceScale": "3"}),
        ("MaxFloor", {"MaxFloor": -1}),
        ("ExpireTimeFlag", {"TimeInForce": "6"}),
        ("ExpireTimeFlag", {"ExpireTimeFlag": "T", "ExpireTime": "160000"}),
        ("ExpireTime", {"TimeInForce": "6", "ExpireTimeFlag": "T", "ExpireTime": "250000"}),
        ("ExpireTime", {"TimeInForce": "6", "ExpireTimeFlag": "T", "ExpireTime": "145959"}),
        ("ExpireTime", {"TimeInForce": "6", "ExpireTimeFlag": "D", "ExpireTime": "100230"}),
        ("ExpireTime", {"TimeInForce": "6", "ExpireTimeFlag": "D", "ExpireTime": "100316"}),
    ],
)
def test_bad_value_is_named_and_changes_nothing(ann, bob, named, fields):
    ann.order(1, size=10)
    rejects = ann.order(2, **fields)
    if fields != {"Symbol": ""}:  # A replace may leave it blank.
        rejects += ann.replace(2, 1, **fields)
    for reject in rejects:
        assert named in reject["Text"]
        assert reject["ErrorCode"] >= 29000
    _, fill = bob.order(1, "2", 50)
    assert fill["LastShares"] == 10
    assert types(ann.order(2, cents=900)) == ["2", "a"]


@pytest.mark.parametrize("unfilled", ["", " ", "\xff"])
def test_one_byte_fields_are_unfilled_in_three_ways(ann, unfilled):
    assert types(ann.order(1, ExecInst=unfilled, TimeInForce=unfilled, ExpireTimeFlag=unfilled)) == ["a"]


def test_blank_logon_id_is_the_default_user(venue):
    (answer,) = venue.connect().log_on("")
    assert answer["LogonID"] == ""
    assert venue.connect().log_on("DEFAULT")[0]["RejectCode"] == "3"


def test_wrong_version_and_wrong_direction(ann):
    order = ann.requests.order(1)
    assert "Version '3'" in ann.send(b"D3" + order[2:])[0]["Text"]
    assert "'a'" in ann.send(ann.dialect.wire.encode("a"))[0]["Text"]


def test_unknown_symbols_are_listed_unless_refused(ann):
    assert types(ann.order(1, Symbol="NEW  ", Price=1, PriceScale="9")) == ["a"]
    strict = Venue('[markets.europe]\nunknown_symbols = "refuse"').user("ANN")
    assert code(strict.order(1, Symbol="NEW")) == 29101


def test_each_cause_has_its_own_code_and_a_text_that_fits():
    ours = [c for c in (*values.REASON_CODES.values(), *values.FIELD_CODES.values()) if c >= 29000]
    assert len(ours) == len(set(ours))
    assert max(len(values.error(reason)[1]) for reason in values.REASON_CODES) <= 40


def test_gateway_follows_overridden_layouts():
    venue = Venue(
        "[layouts.utp-eu.D]\nExecInst = { offset = 77 }\nMaxFloor = { offset = 32, size = 8 }\n"
        "[layouts.utp-eu.x]\nLength = 132\nCumQty = { offset = 120, size = 8 }"
    )
    ann = venue.user("ANN", verbose=True)
    ann.order(1, "2", MaxFloor=2**40)
    frame = bytearray(ann.requests.order(2, size=30))
    frame[77] = ord("p")
    assert code(ann.send(bytes(frame))) == 20443
    frame[77], frame[72] = 0, ord("p")
    ann.connection.receive(bytes(frame))
    answer = ann.connection.take()
    assert len(answer) == 3 * 132
    assert answer[132 + 120 : 132 + 128] == (30).to_bytes(8)


EDGES = st.sampled_from([0, 1, -1, 1000, 2**31 - 1, -(2**31)])
EDGE_ORDERS = st.fixed_dictionaries(
    {"OrderQty": EDGES, "Price": EDGES, "MaxFloor": st.sampled_from([0, 0, 1, 2**31 - 1])}
    | {
        name: st.sampled_from(codes)
        for name, codes in {
            "PriceScale": "029",
            "Side": "128",
            "OrderType": "221KP",
            "TimeInForce": "00347",
        }.items()
    }
)


@settings(max_examples=40, deadline=None)
@given(st.lists(EDGE_ORDERS, min_size=5, max_size=25), st.booleans())
def test_values_at_the_edges_are_always_answered(orders, verbose):
    ann = Venue().user("ANN", verbose=verbose)
    for id, fields in enumerate(orders):
        assert ann.order(2**63 - 1 - id, Symbol="EDGE", Account="\xff", **fields)[0].type in "ax8"
