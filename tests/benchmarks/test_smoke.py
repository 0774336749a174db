import pytest

from benchmarks.__main__ import main, names
from benchmarks.rig.bare import BareLoop
from benchmarks.rig.flows import UTP_EU, trading
from nyxsim.engine.timers import SECOND
from nyxsim.exchange import Exchange


def test_every_benchmark_runs_to_its_end(capsys):
    """So small a run may miss a target, so its exit status says nothing. A failed one writes to stderr."""
    main(["--orders", "200", "--repeats", "1"])
    out, err = capsys.readouterr()
    assert err == ""
    sections = out.split("\n\n")[1:]
    assert [section.split(":")[0] for section in sections] == names()
    assert all(len(section.splitlines()) > 1 for section in sections)
    assert all("utp-eu" in section for section in sections if section.startswith(("throughput", "latency")))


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
