"""`nyxsim send`, run after run, on the ports whose client ids are text."""

import pytest

from nyxsim.cli.send_request import send_request
from nyxsim.testing.venue import Venue


@pytest.mark.parametrize(("dialect", "fill"), [("fix-eu", "8"), ("fix-arca", "8"), ("utp-us", "2.1")])
def test_each_run_goes_on_from_the_last(dialect, fill, capsys):
    with Venue() as exchange:
        to = "{}:{}".format(*exchange.address(dialect))

        def send(line):
            action, *words = line.split()
            assert send_request(action, words, {}, user="ALICE", to=to, dialect=dialect, config=None, watch=0)
            return capsys.readouterr().out.splitlines()[-1]

        assert send("buy 300 XYZ 10.00") == "order 1 is open: 0 filled, 300 left"
        exchange.counterparty(dialect).sell("XYZ", 100, "10.00")
        exchange.expect("CNTRP", fill, LastShares=100)
        assert send("buy 100 XYZ 9.00") == "order 2 is open: 0 filled, 100 left"
        if dialect != "utp-us":
            assert send("replace 1 500") == "order 3 is partly-filled: 100 filled, 400 left"
            assert send("cancel 3") == "order 3 is cancelled: 100 filled, 0 left"
