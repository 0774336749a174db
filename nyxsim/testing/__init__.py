"""The test kit. pytest imports this package at every start, so it imports nothing until it is asked to."""

from typing import TYPE_CHECKING

__all__ = ["Venue"]

if TYPE_CHECKING:
    from nyxsim.testing.venue import Venue
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from nyxsim.testing.venue import Venue

        return Venue
