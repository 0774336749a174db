"""`nyxsim bench`"""

import signal
import sys
from contextlib import ExitStack
from typing import Annotated

from typer import Option

from nyxsim.cli.addresses import read_address
from nyxsim.textfile import InputError


def bench(
    dialect: Annotated[str, Option(metavar="NAME", help="The dialect to send.")] = "utp-eu",
    to: Annotated[
        str | None, Option(metavar="HOST:PORT", help="A running test server, instead of a new one.")
    ] = None,
    orders: Annotated[int, Option(help="How many to pipeline, and the most to send at --rate.")] = 100_000,
    rate: Annotated[int, Option(help="Orders a second, over all sessions, while latency is timed.")] = 2000,
    sessions: Annotated[int, Option(help="How many connections share the orders.")] = 1,
    json: Annotated[bool, Option("--json", help="Print the figures as one JSON object.")] = False,
) -> None:
    """Measure pipelined orders a second, and latency at a fixed send rate."""
    from nyxsim.bench.flows import FIX_FLOWS, FLOWS
    from nyxsim.bench.process import started
    from nyxsim.bench.report import measure

    flows = {flow.name: flow for flow in (*FLOWS, *FIX_FLOWS)}
    if dialect not in flows:
        raise InputError(f"there is no dialect {dialect!a}; there are {', '.join(flows)}")
    for flag, value, most in (("orders", orders, 10**6), ("rate", rate, 10**6), ("sessions", sessions, 1000)):
        if not 1 <= value <= most:
            raise InputError(f"--{flag} takes 1 to {most:,}, not {value}")
    if sessions > orders:
        raise InputError(f"{sessions} sessions need at least as many --orders, not {orders}")
    with ExitStack() as stack:
        if to is None:
            # Dying at once, as is usual on this signal, would leave the server running.
            usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
            stack.callback(signal.signal, signal.SIGTERM, usual)
            ports, _ = stack.enter_context(started())
            address = "127.0.0.1", ports[dialect]
        else:
            address = read_address(to)
        report = measure(flows[dialect], address, orders=orders, rate=rate, sessions=sessions)
    print(report.as_json() if json else report)
