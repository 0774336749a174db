"""What `--record` and `--state` leave of the pipelined rate."""

from collections.abc import Iterator

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import Contender, race
from benchmarks.throughput import pipeline
from nyxsim.bench.flows import UTP_EU, trading
from nyxsim.bench.process import SERVE

PLAIN = Contender("plain", UTP_EU)
KEEPERS = [Contender(flag, UTP_EU, (*SERVE, flag, "{folder}/kept")) for flag in ("--record", "--state")]


def measure(effort: Effort) -> Iterator[Figure]:
    bursts, _ = race([PLAIN, *KEEPERS], trading(effort.orders), effort.repeats, pipeline)
    rates = {contender: [burst.rate for burst in each] for contender, each in bursts.items()}
    yield Figure(PLAIN.name, rates[PLAIN], "orders/s")
    for keeper in KEEPERS:
        yield Figure(keeper.name, rates[keeper], "orders/s")
        yield Figure(keeper.name, ratios(rates[keeper], rates[PLAIN]), "of the plain rate", 2, at_least=0.5)
