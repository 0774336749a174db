"""An instruction is carried out or refused by name, and no value of any field breaks the gateway."""

from random import Random

import pytest

from nyxsim.protocols.arcadirect.layouts import WIRE
from tests.protocols.arcadirect.series import CALL, SERIES
from tests.venue import pick, types

UNSUPPORTED = {
    "OrdType": "7Kqz",
    "TimeInForce": "15689A",
    "ExecInst": "d789",
    "ExtendedExecInst": "2PpRSC",
    "ExtendedPNP": "P",
    "ProactiveIfLocked": "Y12",
    "NoSelfTrade": "X",
    "ISO": "1",
    "DisplayRange": [100],
    "DiscretionOffset": [-5],
    "DiscretionInst": "0",
    "ProactiveDiscretionInd": "01",
    "EffectiveTime": ["1000"],
    "ExecBroker": ["PSO"],
    "SenderSubID": ["RET"],
    "DeliverToCompID": ["MM1"],
    "ExpireTimeFlag": "D",
    "SymbolType": "A",
}


@pytest.mark.parametrize("name", UNSUPPORTED)
def test_unsupported_instructions(ann, name):
    for value in UNSUPPORTED[name]:
        expected = ("1", 7, f"Unsupported {name} {value!r}")
        assert pick(*ann.order(7, **{name: value}), "RejectedMsgType", "ClOrdID", "Text") == expected


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"ClOrdID": 0}, "Invalid ClOrdID 0"),
        ({"ClOrdID": 2**32 - 1}, "Invalid ClOrdID 4294967295"),
        ({"CompanyGroupID": ""}, "Invalid CompanyGroupID (unfilled)"),
        ({"Symbol": "\xe9"}, r"Invalid Symbol '\xe9'"),
        ({"Side": "3"}, "Invalid Side '3'"),
        ({"PriceScale": "5"}, "Invalid PriceScale '5'"),
        ({"PriceScale": ""}, "Invalid PriceScale (unfilled)"),
        ({"Price": 42_949_673}, "Price must not exceed 429496.7295"),
        ({"TradingSessionID": "4"}, "Invalid TradingSessionID '4'"),
        ({"ExDestination": 7}, "Invalid ExDestination 7"),
        ({"ExDestination": 103}, "ExDestination 103 needs a StrikePrice"),
        ({"ExecInst": "5"}, "ExecInst '5' needs OrdType '7'"),
        ({"ExecInst": "f"}, "ExecInst 'f' is for options only"),
        ({"ExecInst": "R", "OrdType": "P"}, "OrdType 'P' needs a D.3"),
        ({"OrdType": "P", "PegDifference": 0}, "OrdType 'P' needs ExecInst 'P' or 'R'"),
        ({"PegDifference": -(2**31)}, "Invalid PegDifference -2147483648"),
        ({"StopPx": 100}, "StopPx needs OrdType '3'"),
        ({"ExpireTimeFlag": "T", "ExpireTime": "2400"}, "Invalid ExpireTime '2400': HHMM"),
        ({"ExtendedPNP": "L"}, "PNP Light is for Arca options only"),
        ({**CALL, "ExDestination": 102}, "ExDestination 102 takes no StrikePrice"),
        ({**CALL, "UnderQty": 10}, "Unsupported UnderQty 10"),
        ({**CALL, "CorporateAction": "1"}, "Unsupported CorporateAction '1'"),
        ({**CALL, "CorporateAction": "\1"}, r"Unsupported CorporateAction '\x01'"),
        ({**CALL, "StrikeDate": "20300230"}, "Invalid StrikeDate '20300230'"),
        ({**CALL, "StrikePrice": 500_001}, "Invalid StrikePrice 500001"),
        ({**CALL, "PutOrCall": 2}, "Invalid PutOrCall 2"),
        ({**CALL, "CustomerOrFirm": "9"}, "Invalid CustomerOrFirm '9'"),
        ({**CALL, "OrdType": "3", "StopPx": 2**32 - 1}, "Invalid StopPx 4294967295"),
        ({**CALL, "ExecInst": "f", "ISO": "Y"}, "An options ISO must be IOC"),
    ],
)
def test_bad_values(ann, fields, text):
    assert pick(*ann.order(1, **fields), "MsgType", "Text") == ("8", text)
    assert types(ann.order(1)) == ["a.1"]


def test_option_fields_mean_nothing_on_an_equity(ann, bob):
    junk = {"UnderQty": 10, "PutOrCall": 9, "CustomerOrFirm": "?", "OpenClose": "?", "CorporateAction": "1"}
    ann.order(1, Rule80A="P", TradingSessionID="123", ISO="N", DeliverToCompID="PCS", **junk)
    assert types(bob.order(1, "2")) == ["a.1", "2.1"]


def test_every_request_gets_an_answer_whatever_its_fields_hold(venue, ann, vic):
    random, last = Random(1), {ann: 0, vic: 0}
    venue.control.set_away("arca-equities", "XYZ", bid="9.90", bid_size=900, ask="10.10", ask_size=900)
    venue.control.set_away("arca-options", SERIES, bid="9.90", bid_size=900, ask="10.10", ask_size=900)
    kinds = set()
    for id in range(1, 3000):
        peer, layout = (
            random.choice([ann, vic]),
            WIRE[random.choice(["D.1", "D.2", "D.3", "D.3", "G.1", "G.2", "G.3", "G.4", "F.1"])],
        )
        orders = list(peer.connection.session.gateway.participant.orders) or [0]
        usual = {"ClOrdID": id, "OrderID": random.choice(orders), "Symbol": "XYZ", "CompanyGroupID": "FIRM"}
        usual |= {
            "OrderQty": 100,
            "Price": random.choice([990, 1000, 1010]),
            "PriceScale": "2",
            "OrdType": "2",
        }
        usual |= {
            "Side": random.choice("12"),
            "ExecInst": random.choice(["", "6"]),
            **random.choice([{}, CALL]),
        }
        fields = {name: value for name, value in usual.items() if name in layout.fields}
        for field in random.sample(
            [f for f in layout.fields.values() if f.constant is None and not f.filler], 2
        ):
            if field.bounds:
                fields[field.name] = random.choice([0, 1, 100, field.bounds[0], field.bounds[-1]])
            else:
                fields[field.name] = random.choice("\0\0 \xff0123578ABDLMNPSTWY") * random.choice(
                    [1, field.size]
                )
        answers = peer.send(layout.encode(fields))
        assert answers
        assert [m["SeqNum"] for m in answers] == list(range(last[peer] + 1, last[peer] + 1 + len(answers)))
        last[peer] += len(answers)
        kinds |= set(types(answers))
    assert kinds >= {"a.1", "2.1", "2.2", "E.1", "5.1", "6.1", "4.1", "8.1"}
