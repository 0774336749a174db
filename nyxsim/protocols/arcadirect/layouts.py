"""The session layouts of ArcaDirect 4.1, and the wire that holds all 33."""

from nyxsim.protocols.arcadirect import option_layouts, order_layouts, report_layouts
from nyxsim.protocols.arcadirect.frame import message
from nyxsim.protocols.fields import (
    CHAR,
    I32,
    U8,
    U16,
    U32,
    noted,
    opaque,
    optional,
    text,
)
from nyxsim.protocols.layout import Layout, Sender, VariableLayout
from nyxsim.protocols.wire import Wire

_BITMAP = "SessionProfileBitmap"

LOGON = message(
    "A.1",
    "Logon",
    Sender.EITHER,
    "LastSeqNum" / noted(I32, "last number received from the peer; a client may send -1 for no replay"),
    "UserName" / text(5),
    "Symbology" / U8,
    "MessageVersionProfile" / noted(opaque(28), "14 pairs of a type letter and a variant byte"),
    "CancelOnDisconnect" / noted(U8, "1 for on"),
)

LOGON_WITH_BITMAP = message(
    "A.2",
    "Logon with Bitmap",
    Sender.EITHER,
    "LastSeqNum" / noted(I32, "last number received from the peer; a client may send -1 for no replay"),
    "SessionProfileBitmap" / U32,
    "UserName" / text(5),
    "MessageVersionProfile"
    / noted(optional(opaque(28), _BITMAP, 1), "14 pairs of a type letter and a variant byte"),
    "CancelOnDisconnect" / noted(optional(U8, _BITMAP, 2), "1 for on"),
    "DefaultExtendedExecInst" / optional(CHAR, _BITMAP, 4),
    "DefaultProactiveIfLocked" / optional(CHAR, _BITMAP, 8),
    kind=VariableLayout,
)

LOGON_REJECT = message(
    "L.1",
    "Logon Reject",
    Sender.EXCHANGE,
    "LastSeqNumServerReceived" / U32,
    "LastSeqNumServerSent" / U32,
    "RejectType"
    / noted(U16, "1 unavailable, 2 sequence number, 3 already connected, 4 disabled, 5 wrong port"),
    "Text" / text(40),
    "Filler" / opaque(1),
)

TEST_REQUEST = message("1.1", "Test Request", Sender.EITHER, "Filler" / opaque(3))

HEARTBEAT = message("0.1", "Heartbeat", Sender.EITHER, "Filler" / opaque(3))

_DECLARED = (globals(), vars(order_layouts), vars(option_layouts), vars(report_layouts))
WIRE = Wire(
    [each for names in _DECLARED for each in names.values() if isinstance(each, Layout)], terminator=0x0A
)
