import pytest

from nyxsim.engine.phases import Phase
from tests.engine.warrants.desk import Desk


@pytest.fixture
def market():
    """Open, and quoted 10.00 to 10.10 for 100."""
    desk = Desk()
    desk.quote("10.00", "10.10")
    return desk


@pytest.fixture
def call():
    """In pre-opening, with no quote."""
    desk = Desk()
    desk.set_phase(Phase.PRE_OPENING)
    return desk
