"""The two variants of Logon, and the version profile that they carry."""

from typing import Any, NamedTuple

from nyxsim.protocols.arcadirect.requests import Defaults
from nyxsim.protocols.session import Logon, LogonRefusal, LogonRefused
from nyxsim.protocols.wire import Wire

_PROFILE_TYPES = "LaE24586C"
_EVERY_OPTION = 0b1111
_DEFAULTS = {"DefaultExtendedExecInst": ("", "0", "2", "A"), "DefaultProactiveIfLocked": ("", "Y", "1", "2")}


class Extras(NamedTuple):
    """What a Logon holds beyond the session's own concerns."""

    variant: int = 1
    symbology: int = 2
    defaults: Defaults = Defaults()


def read(wire: Wire, frame: bytes) -> Logon:
    fields = wire.decode(frame).fields
    allowed: dict[str, Any] = {"SessionProfileBitmap": range(_EVERY_OPTION + 1), "CancelOnDisconnect": (0, 1)}
    for name, meaningful in (allowed | _DEFAULTS).items():
        if fields.get(name) is not None and fields[name] not in meaningful:
            raise LogonRefused(LogonRefusal.WRONG_PORT, f"Invalid {name} {fields[name]!a}")
    defaults = Defaults(*((fields.get(name) or "").encode() for name in _DEFAULTS))
    return Logon(
        user=fields["UserName"].rstrip("\0 "),
        last_seq_num=fields["LastSeqNum"],
        cancel_on_disconnect=bool(fields["CancelOnDisconnect"]),
        verbose=_is_verbose(wire, fields["MessageVersionProfile"] or b""),
        extras=Extras(fields["Variant"], fields.get("Symbology", 0), defaults),
    )


def write(wire: Wire, logon: Logon) -> bytes:
    extras: Extras = logon.extras or Extras()
    layout = wire[f"A.{extras.variant}"]
    pairs = (bytes([ord(letter), 2 if letter == "2" and logon.verbose else 1]) for letter in _PROFILE_TYPES)
    fields = {
        # A client's SeqNum is unsigned and this field is not, so the answer holds the same 32 bits.
        "LastSeqNum": (logon.last_seq_num + 2**31) % 2**32 - 2**31,
        "UserName": logon.user,
        "MessageVersionProfile": b"".join(pairs).ljust(layout.fields["MessageVersionProfile"].size, b"\0"),
        "CancelOnDisconnect": int(logon.cancel_on_disconnect),
    }
    if extras.variant == 1:
        return layout.encode({**fields, "Symbology": extras.symbology})
    defaults = dict(zip(_DEFAULTS, map(bytes.decode, extras.defaults), strict=True))
    return layout.encode({**fields, **defaults, "SessionProfileBitmap": _EVERY_OPTION})


def _is_verbose(wire: Wire, profile: bytes) -> bool:
    """Only `2` has a choice. Its variants 3 and 4, like 4.2, are sent whatever the profile says."""
    verbose = False
    for letter, variant in zip(map(chr, profile[::2]), profile[1::2], strict=True):
        if letter in _PROFILE_TYPES and variant and f"{letter}.{variant}" not in wire.layouts:
            raise LogonRefused(LogonRefusal.WRONG_PORT, f"Invalid MessageVersionProfile {letter}.{variant}")
        if letter == "2" and variant in (1, 2):
            verbose = variant == 2
    return verbose
