import pytest

from nyxsim.engine.us import AmexOptions, ArcaOptions
from tests.engine.complex.desk import A, B, Desk


@pytest.fixture(params=[ArcaOptions, AmexOptions])
def bare(request):
    """No leg is quoted."""
    return Desk(request.param)


@pytest.fixture
def desk(bare):
    """Ten contracts on each side of each leg. The spread's derived market is 0.90 to 1.40, and m is 0.05."""
    bare.a_bid, bare.a_offer = bare.quote(A, "2.00", "2.20")
    bare.b_bid, bare.b_offer = bare.quote(B, "3.10", "3.40")
    return bare
