"""What the server fuzzer must know of the FIX ports. It tries there the orders of their binary twins."""

from nyxsim.protocols.arcadirect.fuzzing import ArcaFuzzGuide
from nyxsim.protocols.fuzzing import FuzzGuide, Pitch
from nyxsim.protocols.utp_eu.fuzzing import UtpEuFuzzGuide
from nyxsim.protocols.wire import Wire

_LARGE_ID = 10**17


class FixEuFuzzGuide(UtpEuFuzzGuide):
    scenes = tuple(scene for scene in UtpEuFuzzGuide.scenes if not scene[0].issuer)
    instrument_fields = frozenset({"55", "48"})
    client_id = "11"
    large_id = _LARGE_ID


class FixArcaFuzzGuide(FuzzGuide):
    scenes = ArcaFuzzGuide.scenes
    quiet = ArcaFuzzGuide.quiet
    instrument_fields = frozenset({"55", "65", "200", "205", "600", "610", "611"})
    client_id = "11"
    large_id = _LARGE_ID

    def fresh_names(self, number: int) -> dict[bytes, bytes]:
        swaps = ArcaFuzzGuide().fresh_names(number)
        day = swaps[b"20300118"]
        return swaps | {b"\x01200=203001": b"\x01200=" + day[:6], b"\x01205=18": b"\x01205=" + day[6:]}

    def samples(self, wire: Wire, pitch: Pitch) -> list[bytes]:
        """A trading session, which is a repeating group."""
        order = {"57": "ARCA", "11": 900, "55": pitch.symbol, "54": 1, "38": 100, "40": 2, "47": "A"}
        return [] if len(pitch.symbol) > 8 else [wire["D"].encode(order | {"44": 1, "386": [{"336": "P2"}]})]
