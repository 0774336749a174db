"""Every dialect, by name. A new one is added here and nowhere else."""

from nyxsim.protocols.arcadirect import ArcaDirect
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.fix import FixArca, FixEu
from nyxsim.protocols.utp_eu import UtpEu
from nyxsim.protocols.utp_us import UtpUs

DIALECTS: dict[str, type[Dialect]] = {
    dialect.name: dialect for dialect in (UtpEu, ArcaDirect, UtpUs, FixEu, FixArca)
}
