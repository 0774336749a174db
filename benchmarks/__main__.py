"""Run the named benchmarks, or all of them. Exit 1 if a target is missed or a server answers wrongly."""

import argparse
import importlib
import os
import pkgutil
import platform
import sys

import benchmarks
from benchmarks.rig.figures import Effort
from nyxsim.bench.errors import BenchmarkError


def names() -> list[str]:
    modules = pkgutil.iter_modules(benchmarks.__path__)
    return [module.name for module in modules if not module.ispkg and not module.name.startswith("_")]


def main(arguments: list[str] | None = None) -> int:
    known, usual = names(), Effort()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--orders", type=int, default=usual.orders, help="default %(default)s")
    parser.add_argument("--repeats", type=int, default=usual.repeats, help="default %(default)s")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"there is no benchmark {unknown[0]!r}; there are {', '.join(known)}")
    if min(options.orders, options.repeats) < 1:
        parser.error("--orders and --repeats must be at least 1")

    print(f"Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores")
    missed = False
    for name in options.names or known:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}", flush=True)
        try:
            for figure in module.measure(Effort(options.orders, options.repeats)):
                print(f"  {figure}", flush=True)
                missed |= figure.missed
        except (BenchmarkError, OSError) as error:
            print(f"benchmarks: {name}: {error}", file=sys.stderr)
            return 1
    return int(missed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
