import pytest

from tests.engine.us import flow


@pytest.mark.parametrize("market_class", flow.KINDS)
def test_the_rules_hold_under_a_moving_away_quote(market_class):
    """OPT-3, PNP-1, BLD-2, BLD-3, LIT-2, ALO-2"""
    flow.run(market_class, max_examples=15, derandomize=True)
