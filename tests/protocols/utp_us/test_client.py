"""What the client puts on the wire, and what it makes of the answers."""

from datetime import date
from decimal import Decimal

import pytest

from nyxsim.clients import Rejected
from nyxsim.engine.orders import Side
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Event,
    Fill,
    Refusal,
    Report,
    Request,
    Verb,
)
from nyxsim.protocols.utp_us.client import LAST_ID, UtpUsTranslator, id_number, id_text
from nyxsim.protocols.utp_us.layouts import WIRE
from nyxsim.protocols.utp_us.replay import UtpUsGuide
from nyxsim.testing.venue import Venue
from tests.cli.process import nyxsim

CLIENT = UtpUsTranslator(WIRE)
SEVEN = "AAA 0007/01012010"


def sale(price="20.75", **instructions):
    return Details("BF.B", Side.SELL, 300, price and Decimal(price), instructions)


def sent(details, verb=Verb.ENTER, id=7, previous_id=0):
    return WIRE.decode(CLIENT.write(Request(verb, id, details, previous_id), 1, "ALICE"))


def answer(type, **fields):
    return WIRE.decode(WIRE.encode(type, MEOrderID=5, **fields))


@pytest.mark.parametrize(
    ("number", "branch"), [(1, "AAA 0001"), (9999, "AAA 9999"), (10_000, "AAB 0001"), (LAST_ID, "FZZ 9999")]
)
def test_ids_there_and_back(number, branch):
    assert (id_text(number), id_number(f"{branch}/01012010")) == (f"{branch}/01012010", number)


@pytest.mark.parametrize("text", ["KL 0042/08142013", "AAA 0001/08142013", "AAA 0000/01012010", "\xff?"])
def test_another_programs_id_is_never_one_of_ours(text):
    assert id_number(text) < 0
    assert id_text(id_number(text)) == text


@pytest.mark.parametrize(
    ("details", "type", "fields"),
    [
        (sale(), "D.1", {"Symbol": "BF B", "Price": 207500, "PriceScale": "4", "ClOrdID": SEVEN}),
        (sale(short=True, pnp=True), "D.1", {"Side": "5", "RoutingInstruction": "D"}),
        (sale(pnp=True, validity="ioc"), "D.1", {"TimeInForce": "3", "RoutingInstruction": "S"}),
        (sale(None, price_type="market", stop="9"), "D.1", {"OrderType": "3", "Price": 90000}),
        (sale(validity="on-close"), "D.1", {"OrderType": "B", "TimeInForce": "0"}),
        (sale(validity="till-date", expiry=date.max), "D.1", {"TimeInForce": "1"}),
        (sale(hidden=True), "D.1", {"DOTReserve": "Y", "MaxFloorQty": 0}),
        (sale(sweep=True, min_size=200), "D.2", {"RoutingInstruction": "I", "MinimumTradeSize": 200}),
        (sale(self_trade="cancel-older"), "D.3", {"SelfTradeType": "O", "ClientID": "ALIC"}),
        (sale(price_type="midpoint", alo=True), "D.4", {"ExecInst": "M", "RoutingInstruction": "A"}),
    ],
)
def test_an_order_takes_the_smallest_variant(details, type, fields):
    message = sent(details)
    assert (message.type, {name: message[name] for name in fields}) == (type, fields)


def test_cancels_and_replaces_have_ids_of_their_own():
    changes = [sent(sale(), Verb.CANCEL), sent(sale(), Verb.REPLACE, 8, 7)]
    assert [(each.type, each["ClOrdID"], each["OrigClOrdID"]) for each in changes] == [
        ("F.1", "IAA 0007/01012010", SEVEN),
        ("G.1", "AAA 0008/01012010", SEVEN),
    ]


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ((sale(blind=True),), "blind"),
        ((sale(validity="fok"),), "fok"),
        ((sale(stop="9"),), "stop"),
        ((sale(validity="till-date", expiry=date(2030, 1, 1)),), "expiry"),
        ((sale(sweep=True, alo=True),), "sweep and alo"),
        ((sale("1.00001"),), "4 decimals"),
        ((sale(), Verb.ENTER, LAST_ID + 1), "client ids"),
        ((None, Verb.CANCEL), "symbol and side"),
        ((None, Verb.STATUS), "status"),
    ],
)
def test_what_cannot_be_carried_is_refused_by_name(asked, named):
    with pytest.raises(BadRequest, match=named):
        sent(*asked)


def test_answers():
    fill = {"ClOrdID": SEVEN, "ExecID": "0000000003", "Side": "5", "LastShares": 9, "LastPrice": 2075}
    answers = [
        answer("2.1", **fill, PriceScale="2", BillingIndicator="2"),
        answer("X.1", **fill, LastPriceScale="2", ContraBroker="AHX"),
        answer("C.1", ClOrdID=SEVEN, ExecRefID="0000000003", CorrectionType="1", PriceScale="4"),
        answer("4.1", OrigClOrdID=SEVEN, InformationCode=3),
        answer("8.1", ClOrdID="IAA 0007/01012010", OrigClOrdID=SEVEN, RejectMsgType="2", Text="late"),
        answer("6.1"),
    ]
    assert [CLIENT.read(each) for each in answers] == [
        Report(Event.TRADED, 7, 5, Fill(3, Side.SELL, 9, Decimal("20.75"), "added")),
        Report(Event.TRADED, 7, 5, Fill(3, Side.SELL, 9, Decimal("20.75"), "routed")),
        Amendment(7, 3, 0, Decimal(0)),
        Report(Event.EXPIRED, 7, 5),
        Refusal(Verb.CANCEL, 7, 0, "late"),
        None,
    ]


def test_replay_cancels_its_counter_order_and_knows_what_a_reduction_answers():
    guide = UtpUsGuide(CLIENT)
    assert guide.listing(WIRE.decode(guide.counter_order(sale(), 7, "CNTRP"))).symbol == "BF.B"
    cancel = WIRE.decode(guide.counter_cancel(7, 8, "CNTRP"))
    assert (cancel["OrigClOrdID"], cancel["Symbol"], cancel["Side"]) == (SEVEN, "BF B", "2")
    topics = [guide.kind(answer("5.1", InformationCode=code))[1] for code in (0, 1)]
    assert topics == [Topic.REPLACE, Topic.CANCEL]


def test_replay_pairs_fills_by_the_id_that_both_sides_share():
    fill = answer("2.1", ExecID="0000000003", DBExecID="0000000008", Side="1", PriceScale="4")
    assert UtpUsGuide(CLIENT).fill(fill).exec_id == 8


def test_an_orders_life_and_its_replay(tmp_path):
    """GEN-8"""
    capture = tmp_path / "life.pcapng"
    with Venue(record=capture) as venue:
        ann, bob = venue.client("ANN", "utp-us"), venue.client("BOB", "utp-us")
        order = ann.buy("BF.B", 300, "20.75")
        assert bob.sell("BF.B", 100, "20.70").status == "filled"
        ann.replace(order, 400, "20.74")
        assert (order.client_id, order.leaves, order.fills[0].price) == (2, 300, Decimal("20.75"))
        venue.bust(1)
        ann.cancel(order)
        assert (order.status, order.filled) == ("cancelled", 0)
        with pytest.raises(Rejected) as late:
            ann.cancel(order)
        assert late.value.code == 0
    done = nyxsim("replay", capture)
    assert done.returncode == 0, done.stdout + done.stderr
