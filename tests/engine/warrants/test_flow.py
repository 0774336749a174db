"""WAR-2, WAR-3, WAR-4, WAR-7 and WAR-8 hold after any commands."""

from hypothesis import settings

from tests.engine.warrants import flow

TestWarrantFlow = flow.WarrantFlow.TestCase
TestWarrantFlow.settings = settings(max_examples=25, stateful_step_count=40, deadline=None, derandomize=True)
