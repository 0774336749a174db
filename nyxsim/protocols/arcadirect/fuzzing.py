"""What the server fuzzer must know of ArcaDirect."""

from datetime import date, timedelta

from nyxsim.engine.us.series import Series
from nyxsim.protocols.arcadirect.values import AMEX_OPTIONS, ARCA_OPTIONS, EQUITIES, FIXED_UNIT
from nyxsim.protocols.fuzzing import FuzzGuide, Pitch, letters
from nyxsim.protocols.trading import Instructions
from nyxsim.protocols.wire import Wire

_LOW, _HIGH = "XYZ300118C00050000", "XYZ300118C00055000"
_EVERYWHERE: list[Instructions] = [
    {"pnp": True},
    {"blind": True},
    {"blind": True, "max_floor": 100},
    {"alo": True},
    {"alo": True},
    {"max_floor": 100},
    {"price_type": "market"},
    {"validity": "ioc"},
    {"validity": "on-open"},
    {"now": True},
]
_EQUITY: list[Instructions] = [
    *_EVERYWHERE,
    {"hidden": True},
    {"cross": True},
    {"validity": "on-close"},
    {"price_type": "midpoint"},
    {"price_type": "peg"},
    {"price_type": "market-peg"},
    {"self_trade": "decrement", "firm": "ONE"},
]
_OPTION: list[Instructions] = [
    *_EVERYWHERE,
    {"light": True},
    {"wait": True},
    {"sweep": True},
    {"all_or_none": True},
    {"validity": "fok"},
    {"stop": "1.05"},
    {"customer": True},
]
_AMEX: list[Instructions] = [{**kind, "market": AMEX_OPTIONS} for kind in _OPTION]
_COMPLEX: list[Instructions] = [{"plus": True}, {"plus": True, "wait": True}, {"validity": "ioc"}]
_LOW_PITCH = Pitch(ARCA_OPTIONS, _LOW, 100, _OPTION, has_away=True)


class ArcaFuzzGuide(FuzzGuide):
    scenes = (
        (Pitch(EQUITIES, "FZZZZZ", 1000, _EQUITY, has_away=True),),
        (_LOW_PITCH,),
        (Pitch(AMEX_OPTIONS, _LOW, 100, _AMEX, has_away=True),),
        (
            _LOW_PITCH,
            Pitch(ARCA_OPTIONS, _HIGH, 200, _OPTION, has_away=True),
            Pitch(ARCA_OPTIONS, f"B1-{_HIGH}_S1-{_LOW}", 100, _COMPLEX),
        ),
    )
    quiet = Pitch(EQUITIES, "WZZZZZ", 1000)
    instrument_fields = frozenset({"Symbol", "StrikeDate"})
    large_id = 3 * 10**9

    def fresh_names(self, number: int) -> dict[bytes, bytes]:
        # An option's class must be listed beforehand, but any expiry in this century makes a new series.
        expiry = date(2031, 1, 1) + timedelta(number % 25_000)
        return {b"ZZZZZ": letters(number, 5), b"20300118": f"{expiry:%Y%m%d}".encode()}

    def samples(self, wire: Wire, pitch: Pitch) -> list[bytes]:
        series = Series.parse(pitch.symbol)
        if series is None:
            return []
        firm = {"CompanyGroupID": "ONE"}
        named = {
            "Symbol": series.root,
            "StrikeDate": f"{series.expiry:%Y%m%d}",
            "StrikePrice": series.strike // FIXED_UNIT,
            "PutOrCall": int(series.call),
        }
        cross = {**firm, "SpecialOrderType": "C", "PriceScale": "2", "CrossID": 1, "OrderQty": 100}
        party = {"OrdType": "2", "CustomerOrFirm": "0"}
        sides = [{**party, "ClOrdID": 900 + n, "Side": str(n), "Price": pitch.cents} for n in (1, 2)]
        leg = {**named, "SecurityType": "OPT", "LegRatioQty": 1}
        spreads = [
            {
                **party,
                "ClOrdID": 910 + int(mine),
                "Price": price,
                "NumLegs": 2,
                "Legs": [{**leg, "Side": mine}, {**leg, "Side": other, "PutOrCall": int(not series.call)}],
            }
            for mine, other, price in (("1", "2", -10), ("2", "1", 10))
        ]
        share = {"NumAllocs": 1, "Allocs": [{"AllocQty": 100, "ClearingFirm": "123"}]}
        return [
            wire.encode("B.1", **cross, **named, Sides=sides),
            wire.encode("B.2", **cross, Sides=spreads),
            wire.encode("J.1", **firm, **named, **share, AllocID=1, ExecID=1, Side="1", OrderQty=100),
            # A risk limit outlives a case, so it is for a firm that sends no orders.
            wire.encode("X.1", CompanyGroupID="RISK", Symbol=series.root, UserLimit=5, Type="T", Action="E"),
        ]
