import pytest

from nyxsim.engine.us import AmexOptions, ArcaEquities, ArcaOptions
from tests.engine.harness import Harness


@pytest.fixture(params=[None, "10.00"], ids=["as-written", "mirrored"])
def us(request):
    """Makes a book of the given market with a tick of 0.01. A test that uses it runs once for each side."""
    return lambda market_class: Harness(market_class, mirror=request.param)


@pytest.fixture
def market(us):
    return us(ArcaOptions)


@pytest.fixture
def amex(us):
    return us(AmexOptions)


@pytest.fixture
def equities(us):
    return us(ArcaEquities)


@pytest.fixture(params=[ArcaOptions, AmexOptions])
def options(request, us):
    return us(request.param)


@pytest.fixture(params=[ArcaOptions, ArcaEquities])
def arca(request, us):
    return us(request.param)


@pytest.fixture(params=[ArcaOptions, AmexOptions, ArcaEquities])
def each(request, us):
    return us(request.param)
