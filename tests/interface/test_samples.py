"""Files written for version 1 always open. Never edit a sample: add another."""

from pathlib import Path

from nyxsim.exchange import Exchange, Operator, load_settings
from nyxsim.testing.scenarios import load, play

SAMPLES = Path(__file__).with_name("samples")


def test_version_1_settings_make_a_venue():
    settings = load_settings(SAMPLES / "version-1.toml")
    assert settings.control.token == "change-me"
    assert settings.users["ALICE"].faults.drop_message == 7
    assert len(settings.schedules) == 6
    exchange = Exchange(settings)
    assert exchange.dialects["utp-eu"].wire["D"].fields["MinQty"].offset == 32
    book = Operator(exchange).book("europe", "FR0000120271")
    assert [level.size for level in book.bids] == [100, 200, 300]


async def test_a_version_1_scenario_plays():
    result = await play(load(SAMPLES / "version-1.scenario"))
    assert result.mismatch is None
    assert (result.checked, result.skipped) == (20, 0)
