"""The asyncio shell around the exchange: sockets and timers, nothing else."""

from nyxsim.server.listening import ListenError
from nyxsim.server.shell import Server

# For the rest of nyxsim, and not public.
from nyxsim.server.shell import label as label
from nyxsim.server.shell import log as log
from nyxsim.server.shell import run as run
from nyxsim.server.taps import Address as Address
from nyxsim.server.taps import Ending as Ending
from nyxsim.server.taps import Tap as Tap

__all__ = ["ListenError", "Server"]
