import socket
import sys
import threading

import pytest

from nyxsim.cli import main
from nyxsim.clients import Client
from tests.clients.venue import threaded_venue

SHARE = "FR0000120271"
MOVED = "[layouts.utp-eu.D]\nExecInst = { offset = 77 }\n"


@pytest.fixture
def send(monkeypatch, capsys):
    def send(address, line, *more):
        to = ["--to", "{}:{}".format(*address)] if address else []
        monkeypatch.setattr(sys, "argv", ["nyxsim", "send", *to, *line.split(), *more])
        with pytest.raises(SystemExit) as exit:
            main()
        out, error = capsys.readouterr()
        return exit.value.code, out.splitlines(), error

    return send


def test_an_order_is_followed_over_several_commands(send):
    with threaded_venue() as venue:
        for line, types, last in [
            (f"buy 100 {SHARE} 10.00 --passive", "Da", "order 1 is open: 0 filled, 100 left"),
            (
                f"sell 40 {SHARE} --price-type market --user BOB",
                "Da2",
                "order 1 is filled: 40 filled, 0 left",
            ),
            ("replace 1 70 10.01", "HxGE5", "order 2 is partly-filled: 40 filled, 30 left"),
            ("status 2", "Hx", "order 2 is partly-filled: 40 filled, 30 left"),
            ("cancel 2", "F64", "order 2 is cancelled: 40 filled, 0 left"),
        ]:
            code, lines, error = send(venue.address, line)
            assert (code, error, lines[-1]) == (0, "", last)
            assert "".join(each[3] for each in lines[:-1]) == types


def test_an_option_order_is_followed_over_several_commands(send):
    """BLD-1"""
    call = "XYZ300118C00050000"
    with threaded_venue() as venue:
        venue.call(lambda: venue.server.control.set_away("amex-options", call, ask="1.10"))
        for line, sent, last in [
            (
                f"buy 10 {call} 1.20 --blind --market amex-options",
                "D.2",
                "1 is open: 0 filled, 10 left; it went blind",
            ),
            (f"sell 4 {call} 1.00 --market amex-options --user BOB", "D.2", "1 is filled: 4 filled, 0 left"),
            ("replace 1 8", "G.1", "2 is partly-filled: 4 filled, 4 left; it went blind"),
            ("cancel 2", "F.1", "2 is cancelled: 4 filled, 0 left; it went blind"),
            (f"buy 1 {call} 1.00 --wait", "D.2", "3 is open: 0 filled, 1 left"),
            ("cancel-all", "F.1", "3 is cancelled: 0 filled, 0 left"),
        ]:
            code, lines, error = send(venue.server.address("arcadirect"), line, "--dialect", "arcadirect")
            assert (code, error, lines[0][3:6], lines[-1]) == (0, "", sent, f"order {last}")


def test_a_reject_exits_1_and_the_settings_give_port_and_layouts(send, tmp_path):
    with threaded_venue(MOVED) as venue:
        config = tmp_path / "venue.toml"
        config.write_text(f"{MOVED}[ports]\nutp-eu = {venue.address[1]}")
        send(venue.address, f"sell 1 {SHARE} 10.00")
        code, lines, error = send(None, f"buy 1 {SHARE} 10.00 --passive", "--config", str(config))
    assert (code, error) == (1, "nyxsim: refused: 20443 'Passive order cannot cross opposite side'\n")
    assert "ErrorCode=20443" in lines[-1]


def test_watch_shows_a_later_fill_and_ends_with_the_order(send):
    with threaded_venue() as venue, Client("BOB", *venue.address) as bob:

        def sell_once_the_bid_rests():
            for _ in range(2000):
                if bob.sell(SHARE, 5, "10.00", validity="ioc").filled:
                    return

        seller = threading.Thread(target=sell_once_the_bid_rests)
        seller.start()
        code, lines, _ = send(venue.address, f"buy 5 {SHARE} 10.00 --watch 30")
        seller.join()
        assert (code, lines[-1]) == (0, "order 1 is filled: 5 filled, 0 left")
        assert "LastShares=5" in lines[-2]
        code, lines, _ = send(venue.address, f"buy 5 {SHARE} 10.00 --watch 0.02")
        assert (code, lines[-1]) == (0, "order 2 is open: 0 filled, 5 left")


def test_bad_input_exits_2_with_one_line(send):
    with threaded_venue() as venue, socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for line, cause in [
            ("buy 100", "buy SIZE SYMBOL [PRICE]"),
            (f"buy {SHARE} 100", "SIZE must be a whole number"),
            (f"buy 1 {SHARE} 10,00", "not a price"),
            (f"buy 1 {SHARE}", "needs a price"),
            (f"buy 1 {SHARE} 10 --validity week", "no validity 'week'"),
            (f"buy 1 {SHARE} 10 --expiry noon", "--expiry takes"),
            ("cancel 1 --passive", "cancel takes no --passive"),
            ("status 1 --to 9001", "HOST:PORT"),
            ("status 1 --to 127.0.0.1:70000", "1 to 65535"),
            ("status 1 --dialect ouch", "no dialect 'ouch'"),
            ("status 1 --watch nan", "--watch takes"),
            ("status 1 --user MUCH-TOO-LONG-A-NAME", "user name"),
            (f"status 1 --to 127.0.0.1:{unused.getsockname()[1]}", "cannot connect"),
        ]:
            code, lines, error = send(venue.address, line)
            assert (code, lines, error.count("\n")) == (2, [], 1)
            assert cause in error


def test_a_complex_order_prints_each_leg(send):
    """CPX-3"""
    low, high = "XYZ300118C00050000", "XYZ300118C00055000"
    with threaded_venue() as venue:
        address = venue.server.address("arcadirect")
        send(address, f"sell 9 {low} 1.50 --dialect arcadirect --user BOB")
        send(address, f"buy 4 {high} 1.00 --dialect arcadirect --user BOB")
        code, lines, _ = send(address, f"buy 5 B1-{low}_S2-{high} --dialect arcadirect -- -0.50")
    assert (code, lines[-3:]) == (
        0,
        [
            "order 1 is partly-filled: 2 filled, 3 left",
            f"  buy 1 {low}: 2 at 1.50",
            f"  sell 2 {high}: 4 at 1.00",
        ],
    )


def test_a_quote_trades_and_ends_with_the_command(send):
    """WAR-5, WAR-10, WAR-13"""
    warrant = "FRWARRANT001"
    with threaded_venue() as venue:
        send(venue.address, f"buy 40 {warrant} 1.02")
        code, lines, _ = send(venue.address, f"quote 100 {warrant} 1.00 1.02 --offer-size 300 --user ISSUER")
        assert (code, [line[3] for line in lines[:-1]]) == (0, ["S", "b", "2"])
        assert "BidSize=100 OfferPx=102 OfferSize=300" in lines[0]
        assert lines[-1].startswith("quote 1 bought 0 and sold 40")
        code, lines, _ = send(venue.address, f"quote 100 {warrant} 1.00 none --user ISSUER --watch 0.05")
        assert (code, "OneSided=B" in lines[0], lines[-1][:7]) == (0, True, "quote 2")
        assert venue.call(venue.server.control.book, "warrants", warrant).phase == "reserved"
        for line, status, text in [
            (f"quote 100 {warrant} 1.00 1.02", 1, "29304"),
            (f"quote 100 {warrant} 1.00", 2, "SIZE SYMBOL BID|none OFFER|none"),
            (f"quote 100 {warrant} none none", 2, "needs a bid, an offer or both"),
            (f"quote 100 {warrant} 1.00 1.02 --passive", 2, "quote takes no --passive"),
            (f"buy 100 {warrant} 1.00 --offer-size 5", 2, "buy takes no --offer-size"),
        ]:
            code, _, error = send(venue.address, line)
            assert (code, text in error) == (status, True), error
