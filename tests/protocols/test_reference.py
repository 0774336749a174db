from nyxsim.protocols.overrides import Placement, override
from nyxsim.protocols.reference import markdown
from nyxsim.protocols.utp_eu.layouts import WIRE
from scripts.wire_reference import FOLDER, pages


def section(wire, id):
    return markdown(wire).split(f"### `{id}` ")[1].split("###")[0].strip().splitlines()


def test_the_pages_in_docs_are_current():
    written = {path: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.md")}
    assert written == pages(), "docs/wire is stale: run python scripts/wire_reference.py"


def test_a_layout_is_a_table():
    assert section(WIRE, "0") == [
        "Heartbeat",
        "",
        "| Offset | Size | Type | Field | Notes |",
        "|--:|--:|---|---|---|",
        "| 0 | 1 | c | MsgType | `0` |",
        "| 1 | 1 | c | Version | `2` |",
        "| 2 | 2 | u | Length | `8`, whole frame |",
        "| 4 | 3 | bytes | Reserved1 |  |",
        "| 7 | 1 | c | Terminator | 0x0A |",
    ]


def test_choices_are_marked():
    assert "| 72 | 1 | c | ExecInst | **(chosen)** p for Passive |" in section(WIRE, "D")
    assert "The whole layout is **(chosen)**." in section(WIRE, "H")
    assert "The whole layout is **(chosen)**." not in section(WIRE, "D")
    assert "| `A` | Logon | either side | 24 | ResponseProfile, CancelOnDisconnect |" in markdown(WIRE)
    assert "| `H` | Order Status Request | client | 28 | all |" in markdown(WIRE)


def test_the_tables_follow_an_override():
    wire = override(WIRE, {"D": {"ExecInst": Placement(77)}})
    assert "| 77 | 1 | c | ExecInst | **(chosen)** p for Passive |" in section(wire, "D")
