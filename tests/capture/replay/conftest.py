import pytest

from tests.capture.replay.foreign import Scene
from tests.venue import REQUESTS


@pytest.fixture(params=REQUESTS)
def scene(request):
    return Scene(request.param)
