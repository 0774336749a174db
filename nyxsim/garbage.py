"""Keeping Python's cycle collector from pausing for longer as the book grows."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG_OBJECTS = 2_000


@contextmanager
def short_pauses() -> Iterator[None]:
    """Each object is looked at by one collection, and then set aside for good.

    Orders die by their reference counts, so nothing is lost but a cycle that outlives its first collection.
    """
    usual = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS)
    gc.callbacks.append(_set_survivors_aside)
    try:
        yield
    finally:
        gc.callbacks.remove(_set_survivors_aside)
        gc.set_threshold(*usual)
        gc.unfreeze()


def collect_young() -> None:
    """Under `short_pauses`, look at the new objects now, while they are few.

    Python waits until more have been made than freed. When each new order pushes an old one out of the
    history, that can take tens of thousands.
    """
    if _set_survivors_aside in gc.callbacks:
        gc.collect(0)


def collect_everything() -> None:
    """One long pause, for when much has been thrown away at once."""
    gc.unfreeze()
    gc.collect()


def _set_survivors_aside(phase: str, info: dict[str, int]) -> None:
    if phase == "stop":
        gc.freeze()
