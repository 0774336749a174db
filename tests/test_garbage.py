import gc
import weakref

from nyxsim.garbage import collect_everything, collect_young, short_pauses


class Knot:
    def __init__(self):
        self.itself = self


def test_a_survivor_is_looked_at_once_and_found_again_by_a_full_collection():
    usual = gc.get_threshold(), list(gc.callbacks)
    with short_pauses():
        old, young = Knot(), weakref.ref(Knot())
        gc.collect()
        assert young() is None
        old = weakref.ref(old)
        gc.collect()
        assert old() is not None
        collect_everything()
        assert old() is None
    assert (gc.get_threshold(), gc.callbacks) == usual


def test_young_objects_are_collected_on_request_only_under_short_pauses():
    gc.disable()
    try:
        knot = weakref.ref(Knot())
        collect_young()
        assert knot() is not None
        with short_pauses():
            knot = weakref.ref(Knot())
            collect_young()
            assert knot() is None
    finally:
        gc.enable()
