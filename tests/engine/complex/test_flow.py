from collections import Counter

import pytest

from nyxsim.engine.us import AmexOptions, ArcaOptions
from tests.engine.complex.flow import Flow


@pytest.mark.parametrize(("market_class", "seeds"), [(ArcaOptions, range(3)), (AmexOptions, range(3, 6))])
def test_the_rules_hold_over_random_leg_markets(market_class, seeds):
    """CPX-3, CPX-4, CPX-5, PLS-2, PLS-3, PLS-4, PLS-5"""
    seen = sum((Flow(market_class, seed).run(400) for seed in seeds), Counter())
    assert min(seen[kind] for kind in ("legged", "plain", "plus", "held back")) > 10
