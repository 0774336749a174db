"""What every ArcaDirect message starts and ends with."""

import construct as cs

from nyxsim.protocols.fields import U32, Declaration, fixed_char, framed
from nyxsim.protocols.layout import Layout, Sender


def message(id: str, title: str, sender: Sender, *body: Declaration, kind: type[Layout] = Layout) -> Layout:
    letter, variant = id.split(".")
    header: list[Declaration] = [
        "MsgType" / fixed_char(letter),
        "Variant" / cs.Const(int(variant), cs.Int8ub),
    ]
    return kind(id, title, sender, framed(header, ["SeqNum" / U32, *body], ["Terminator" / fixed_char("\n")]))
