"""Injecting faults for a user."""

from typing import Any

from pydantic import ValidationError

from nyxsim.exchange.arguments import Conflict, NotFound, OperatorError, quoted
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.fault_settings import Faults
from nyxsim.exchange.operator.base import Operations, action
from nyxsim.exchange.settings_file import explain
from nyxsim.protocols.reading import is_name

_LONGEST_USER = 32


class FaultOperations(Operations):
    def faults(self, user: str) -> Faults:
        """As they were set, however many have happened since."""
        _check_user(self._exchange, user)
        return self._exchange.faults.by_user.get(user) or Faults()

    def set_faults(self, user: str, /, **faults: Any) -> Faults:
        """Replace the user's faults, connected or not. Counting starts again."""
        return set_faults(self, user, faults)

    @action
    def clear_faults(self, user: str) -> Faults:
        """Whatever they were holding back is sent at once."""
        return _assign(self._exchange, user, Faults())


@action
def set_faults(self: Operations, user: str, faults: dict[str, Any]) -> Faults:
    """The form that `perform` takes, in which no fault's key can be taken for an argument."""
    try:
        return _assign(self._exchange, user, Faults.model_validate(faults))
    except ValidationError as error:
        raise OperatorError(explain(error)) from None


def _assign(exchange: Exchange, user: str, faults: Faults) -> Faults:
    _check_user(exchange, user)
    board, most = exchange.faults, exchange.settings.limits.users
    if faults != Faults() and user not in board.by_user and len(board.by_user) >= most:
        raise Conflict(f"{most} users have faults already (limits.users)")
    board.settle()
    board.assign(user, faults)
    for dialect in exchange.dialects:
        if (session := exchange.sessions.get((dialect, user))) and session.connection:
            session.connection.follow_faults()
    board.settle()
    return faults


def _check_user(exchange: Exchange, user: str) -> None:
    if not isinstance(user, str) or not is_name(user) or len(user) > _LONGEST_USER:
        raise OperatorError(f"a user is 1 to {_LONGEST_USER} ASCII characters, not {quoted(user)}")
    if exchange.settings.user(user) is None:
        raise NotFound(f"there is no user {quoted(user)}, and the settings refuse unknown users")
