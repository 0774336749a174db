import pytest

from nyxsim.protocols.fix.client_reports import report
from nyxsim.protocols.trading import Event


def leg_ack(name):
    return report({"20": "0", "150": "0", "37": "7", "442": "2", "654": name}, 1, arca=True)


@pytest.mark.parametrize("character", "9x")
def test_legs_with_very_long_names_are_read_printed_and_told_apart(character):
    first, second = leg_ack(character * 5000), leg_ack(character * 4999 + "1")
    assert (first.event, first.order_id) == (Event.ACCEPTED, 7)
    assert str(first.leg) != str(second.leg)


def test_a_numbered_leg_keeps_its_number():
    assert leg_ack("1").leg == 1
