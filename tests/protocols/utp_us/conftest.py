import pytest

from tests.venue import Venue


@pytest.fixture
def venue():
    return Venue("", "utp-us")


@pytest.fixture
def ann(venue):
    return venue.user("ANN")


@pytest.fixture
def bob(venue):
    return venue.user("BOB")
