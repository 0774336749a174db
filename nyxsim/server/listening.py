"""Opening a port, or saying why it cannot be opened."""

import errno
import os
import socket

from nyxsim.textfile import InputError


class ListenError(InputError):
    pass


def listen(name: str, host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        return socket.create_server(address, family=family)
    except (socket.gaierror, UnicodeError):
        raise ListenError(f"cannot listen on {host!r}: no such host; try 127.0.0.1") from None
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        if error.errno == errno.EADDRINUSE:
            cause = f"the port is busy. Stop what uses it, set ports.{name}, or pass --any-port"
        raise ListenError(f"cannot listen for {name} on {host}:{port}: {cause}") from None
