"""A venue kept in a folder, so that it survives a crash. This is the core's only I/O."""

from nyxsim.exchange.state.folder import StateError
from nyxsim.exchange.state.store import StateStore

__all__ = ["StateError", "StateStore"]
