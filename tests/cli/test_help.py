import json
import subprocess
import sys

HEAVY = {"construct", "fastapi", "uvicorn", "uvloop", "sqlite3", "nyxsim.engine"}
EVERY_HELP = """
import json, sys
from typer.main import get_command
from nyxsim.cli import app, main

def paths(command, path):
    yield path
    for name, each in getattr(command, "commands", {}).items():
        yield from paths(each, [*path, name])

loaded = {}
for path in paths(get_command(app), ["nyxsim"]):
    sys.argv = [*path, "--help"]
    try:
        main()
    except SystemExit as end:
        assert not end.code, path
    loaded[" ".join(path)] = list(sys.modules)
json.dump(loaded, sys.stderr)
"""


def test_no_help_loads_anything_heavy():
    done = subprocess.run([sys.executable, "-c", EVERY_HELP], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    loaded = json.loads(done.stderr)
    assert {"nyxsim", "nyxsim serve", "nyxsim bench", "nyxsim fuzz server"} <= loaded.keys()
    assert done.stdout.count("Usage") == len(loaded)
    for command, modules in loaded.items():
        assert not HEAVY.intersection(modules), command
