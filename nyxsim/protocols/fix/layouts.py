"""Each port's messages, declared once. Validation, decoding and the data dictionaries all follow from this.

A declaration lists tags, and a `!` marks one that is required.
"""

from nyxsim.protocols.fix.wire import Group, TagLayout, TagWire
from nyxsim.protocols.layout import Sender

_CLIENT, _EXCHANGE, _EITHER = Sender.CLIENT, Sender.EXCHANGE, Sender.EITHER
_SESSION = (
    TagLayout("A", "Logon", _EITHER, "98! 108! 95 96 141"),
    TagLayout("0", "Heartbeat", _EITHER, "112"),
    TagLayout("1", "Test Request", _EITHER, "112!"),
    TagLayout("2", "Resend Request", _EITHER, "7! 16!"),
    TagLayout("3", "Reject", _EITHER, "45! 371 372 373 58"),
    TagLayout("4", "Sequence Reset", _EITHER, "123 36!"),
    TagLayout("5", "Logout", _EITHER, "58"),
    TagLayout("j", "Business Message Reject", _EXCHANGE, "45 372! 380! 58"),
)
_REPORT = "37! 11 41 17! 20! 19 150! 39! 103 1 55! 54! 38 40 44 59 18 110 111 126 32 31 151! 14! 6! 60 58"
_CANCEL_REJECT = "37! 11! 41! 39! 60 434! 102 58"

_EU_ORDER = "1 21 55! 48 22 54! 60 38! 40! 44 59 18 110 111 126 432 47 15 100 58 99 211 168 388 389"
EU_WIRE = TagWire(
    (
        *_SESSION,
        TagLayout("D", "New Order Single", _CLIENT, f"11! {_EU_ORDER}"),
        TagLayout("G", "Order Cancel Replace Request", _CLIENT, f"11! 41! 37 {_EU_ORDER}"),
        TagLayout("F", "Order Cancel Request", _CLIENT, "11! 41! 37 1 55! 54! 60 38 58"),
        TagLayout("H", "Order Status Request", _CLIENT, "11! 37 55! 54!"),
        TagLayout("8", "Execution Report", _EXCHANGE, f"{_REPORT} 432 9730 9955"),
        TagLayout("9", "Order Cancel Reject", _EXCHANGE, f"{_CANCEL_REJECT} 18 9955"),
    )
)

_INSTRUMENT = "65 167 200 205 201 202 231 207"
_ARCA_TERMS = (
    "1 21 60 44 47 77 204 59 126 168 18 9416 9417 99 111 110 211 439 440 526 7928 8020 388 389 9733 76 58"
)
_SESSIONS = Group("386", "336")
_LEGS = Group("555", "600 608 609 610 611 612 614 623 624 564 654")
_ARCA_ORDER = f"55! {_INSTRUMENT} 54! 38! 40! {_ARCA_TERMS}"
ARCA_WIRE = TagWire(
    (
        *_SESSION,
        TagLayout("D", "New Order Single", _CLIENT, f"11! {_ARCA_ORDER}", _SESSIONS),
        TagLayout("G", "Order Cancel Replace Request", _CLIENT, f"11! 41! 37 {_ARCA_ORDER}", _SESSIONS),
        TagLayout("F", "Order Cancel Request", _CLIENT, f"11! 41 37 55 {_INSTRUMENT} 54 38 40 {_ARCA_TERMS}"),
        TagLayout("H", "Order Status Request", _CLIENT, f"11! 37 55! {_INSTRUMENT} 54!"),
        TagLayout(
            "AB",
            "New Order Multileg",
            _CLIENT,
            f"11! 54! 55 167! 207 38! 40! {_ARCA_TERMS} 555!",
            _LEGS,
            _SESSIONS,
        ),
        TagLayout(
            "8",
            "Execution Report",
            _EXCHANGE,
            f"{_REPORT} {_INSTRUMENT} 47 77 204 99 211 526 9416 9417 30 76 9730 9731 442 654",
        ),
        TagLayout("9", "Order Cancel Reject", _EXCHANGE, _CANCEL_REJECT),
    )
)
