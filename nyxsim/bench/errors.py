"""How a measurement fails."""

from nyxsim.textfile import InputError


class BenchmarkError(InputError):
    """The run went wrong, so that its figures would mean nothing."""
