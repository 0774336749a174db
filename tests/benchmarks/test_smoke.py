import pytest

from benchmarks.__main__ import main, names
from benchmarks.rig import servers
from benchmarks.rig.bare import BareLoop
from nyxsim.bench.flows import UTP_EU, trading
from nyxsim.engine.timers import SECOND
from nyxsim.exchange import Exchange
from tests.benchmarks import forked


@pytest.mark.parametrize("name", names())
def test_a_benchmark_runs_to_its_end(name, monkeypatch, capsys):
    """So small a run may miss a target, so its exit status says nothing. A failed one writes to stderr."""
    monkeypatch.setattr(servers, "started", forked.started)
    main([name, "--orders", "100", "--repeats", "1"])
    out, err = capsys.readouterr()
    assert err == ""
    title, *figures = out.split("\n\n")[1].splitlines()
    assert title.startswith(f"{name}: ")
    assert any("target" in figure for figure in figures) or "not installed" in out


def test_the_bare_loop_answers_byte_for_byte_as_the_exchange_does():
    orders = b"".join(UTP_EU.frames(trading(500)))
    exchange, bare = Exchange(), BareLoop()
    connection = exchange.connect("utp-eu")
    connection.receive(UTP_EU.logon)
    connection.take()
    connection.receive(orders)
    answers = b"".join(bare.answer(part, exchange.now // SECOND) for part in (orders[:999], orders[999:]))
    assert answers == connection.take()
    assert UTP_EU.tally(answers).fills > 0


def test_an_unknown_benchmark_is_refused_by_name(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["speed"])
    assert "no benchmark 'speed'" in capsys.readouterr().err
