from decimal import Decimal

import pytest

from nyxsim.engine.book import Instrument
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.prices import parse_price
from tests.engine.harness import CENTS, Harness


@pytest.fixture(params=[None, "10.00"], ids=["as-written", "mirrored"])
def europe(request):
    """Makes a European book with a tick of 0.01. A test that uses it runs once for each side."""

    def make(reference="10.00", collar=None, **options):
        instrument = Instrument(
            "TEST", CENTS, reference and parse_price(reference), collar and Decimal(collar)
        )
        return Harness(EuropeanMarket, instrument, mirror=request.param, **options)

    return make


@pytest.fixture
def market(europe):
    """Reference price 10.00, no collar. The folder of another market model overrides this."""
    return europe()
