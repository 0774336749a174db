"""A venue that is stopped and restored goes on exactly as one that never stopped."""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from nyxsim.exchange import Exchange, Operator, parse_settings
from nyxsim.exchange.state import StateError, StateStore
from nyxsim.protocols.session import Logon
from tests.exchange.state.flow import SETTINGS, outcome, play, steps
from tests.venue import Peer, pick, types

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("seed", [0, 1, 2, 14])
def test_restarts_change_nothing(tmp_path, seed):
    steady, store = Exchange(SETTINGS), StateStore(tmp_path, SETTINGS)
    for number, step in enumerate(steps(seed, 500)):
        play(steady, step)
        play(store.exchange, step)
        if number % 3 == 0:
            store.commit()
        if number % 21 == 0:
            store.close()
            store = StateStore(tmp_path, SETTINGS)
            assert outcome(store.exchange) == outcome(steady)
    assert steady.engine.ledger.trade_count > 30
    assert outcome(store.exchange) == outcome(steady)
    store.close()


@pytest.fixture
def folder(tmp_path):
    """ANN, who cancels on disconnect, has a bid in an unlisted symbol."""
    with closing(StateStore(tmp_path / "state", SETTINGS)) as store:
        ann = Peer(store.exchange, "utp-eu")
        ann.log_on("ANN", cancel_on_disconnect=True)
        ann.order(1, Symbol="NEW", SeqNum=1)
        store.commit()
        ann.order(2, Symbol="NEW", SeqNum=2)
    return tmp_path / "state"


def test_only_what_was_committed_comes_back(folder):
    with closing(StateStore(folder, SETTINGS)) as store:
        ann = Peer(store.exchange, "utp-eu")
        logon, ack = ann.log_on("ANN")
        assert (logon["LastSeqNum"], ack["ClOrdID"]) == (1, 1)
        assert ann.order(1)[0]["Text"] == "ClOrdID already used today"
        assert [pick(m, "ClOrdID", "LastShares") for m in ann.order(2, "2", 500, Symbol="NEW")[1:]] == [
            (2, 100),
            (1, 100),
        ]


def test_a_reset_is_kept(folder):
    with closing(StateStore(folder, SETTINGS)) as store:
        Operator(store.exchange).reset()
        store.commit()
    with closing(StateStore(folder, SETTINGS)) as store:
        assert (store.exchange.sessions, Operator(store.exchange).orders()) == ({}, [])


def test_what_falls_due_while_it_is_down_happens_at_the_restart(tmp_path):
    """GEN-7"""
    settings, noon = parse_settings(""), 1268827200 * 10**9
    with closing(StateStore(tmp_path, settings, noon)) as store:
        ann = Peer(store.exchange, "utp-eu")
        ann.log_on("ANN")
        ann.order(1, TimeInForce="6", ExpireTimeFlag="T", ExpireTime="120010")
        store.commit()
    with closing(StateStore(tmp_path, settings, noon + 60 * 10**9)) as store:
        store.exchange.advance(noon + 60 * 10**9)
        assert types(Peer(store.exchange, "utp-eu").log_on("ANN", 1)) == ["A", "4"]


def test_risk_limits_and_cross_ids_are_kept(tmp_path):
    series = {"Symbol": "XYZ", "StrikeDate": "20300118", "PutOrCall": 1, "StrikePrice": 500000}

    def cross(wire, first):
        side = {"Price": 100, "OrdType": "2", "CustomerOrFirm": "0", "OpenClose": "O"}
        sides = [side | {"ClOrdID": first, "Side": "1"}, side | {"ClOrdID": first + 1, "Side": "2"}]
        terms = {"SpecialOrderType": "C", "PriceScale": "2", "CrossID": 7, "OrderQty": 5, "TimeInForce": "3"}
        return wire.encode("B.1", CompanyGroupID="ONE", Sides=sides, **series, **terms)

    def visit(limit, first):
        with closing(StateStore(tmp_path, SETTINGS)) as store:
            ann = Peer(store.exchange, "arcadirect")
            wire = ann.dialect.wire
            ann.send(ann.dialect.write_logon(Logon("ANN", -1)))
            answers = ann.send(
                wire.encode("X.1", CompanyGroupID="ONE", Symbol="XYZ", **limit), cross(wire, first)
            )
            store.commit()
        return answers

    assert visit({"Type": "V", "UserLimit": 50, "Action": "E"}, 1)[-1]["LastShares"] == 5
    risk, refused, _ = visit({"Type": "N", "Action": "N"}, 3)
    assert pick(risk, "Type", "UserLimit", "ActionStatus") == ("V", 50, "E")
    assert "CrossID" in refused["Text"]


def sql(statement):
    def change(folder):
        with closing(sqlite3.connect(folder / "state.sqlite")) as database, database:
            database.execute(statement)

    return change


def rewrite(change):
    return lambda folder: (folder / "state.sqlite").write_bytes(
        change((folder / "state.sqlite").read_bytes())
    )


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (sql("PRAGMA user_version = 99"), "format version 99"),
        (sql("UPDATE sent SET frames = zeroblob(60)"), "damaged .the messages of ANN"),
        (sql("DELETE FROM sent"), "damaged .messages of ANN are missing"),
        (sql("DELETE FROM shared"), "damaged"),
        (sql("DROP TABLE orders"), "damaged"),
        (rewrite(lambda data: b""), "damaged"),
        (rewrite(lambda data: data[: len(data) // 2]), "damaged"),
        (rewrite(lambda data: b"not a database" * 100), "damaged"),
    ],
)
def test_a_bad_folder_is_refused_untouched(folder, spoil, cause):
    spoil(folder)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(StateError, match=cause):
        StateStore(folder, SETTINGS)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_a_folder_in_use_or_for_other_settings_is_refused(folder):
    with closing(StateStore(folder, SETTINGS)), pytest.raises(StateError, match="another nyxsim"):
        StateStore(folder, SETTINGS)
    with pytest.raises(StateError, match="NEW on europe, which these settings do not list"):
        StateStore(folder, parse_settings('[markets.europe]\nunknown_symbols = "refuse"'))
    with pytest.raises(StateError, match="cannot be used as a state folder"):
        StateStore(folder / "state.sqlite", SETTINGS)


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.sqlite.gz")), ids=lambda path: path.name)
def test_every_format_version_opens_whole(tmp_path, sample):
    """A sample is never made again. Beside it stands what its venue showed when it was written."""
    with gzip.open(sample) as packed, (tmp_path / "state.sqlite").open("wb") as out:
        shutil.copyfileobj(packed, out)
    expected = json.loads(sample.with_name(sample.name.replace(".sqlite.gz", ".json")).read_text())
    with closing(StateStore(tmp_path, SETTINGS)) as store:
        control = Operator(store.exchange)
        orders = [[o.id, o.user, o.symbol, o.leaves, o.displayed, o.working_price] for o in control.orders()]
        assert orders == expected["orders"]
        assert [[s.dialect, s.user, s.last_received, s.last_sent] for s in control.sessions()] == expected[
            "sessions"
        ]
        control.roll_day()
        assert {order.instructions["validity"] for order in control.orders()} <= {"till-date", "till-time"}
