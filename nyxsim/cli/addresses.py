"""HOST:PORT, as `--to` takes it."""

import re

from nyxsim.textfile import InputError


def read_address(text: str, takes: str = "HOST:PORT, such as 127.0.0.1:9001") -> tuple[str, int]:
    """An IPv6 host may stand in brackets. `takes` is what an error says the flag accepts."""
    match = re.fullmatch(r"\[?([^\s\[\]]+)\]?:([0-9]{1,5})", text)
    if not match:
        raise InputError(f"--to takes {takes}, not {text!a}")
    if not 0 < int(match[2]) < 2**16:
        raise InputError(f"--to takes HOST:PORT with a port from 1 to 65535, not {text!a}")
    return match[1], int(match[2])
