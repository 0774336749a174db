import pytest

from tests.venue import Venue


@pytest.fixture
def venue():
    return Venue(dialect="arcadirect")


@pytest.fixture
def ann(venue):
    return venue.user("ANN")


@pytest.fixture
def bob(venue):
    return venue.user("BOB")


@pytest.fixture
def vic(venue):
    """A user of the verbose profile."""
    return venue.user("VIC", verbose=True)
