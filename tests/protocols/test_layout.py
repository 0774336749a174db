"""The fast codec is held equal to Construct, for every layout of every wire."""

import construct as cs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nyxsim.protocols.arcadirect.layouts import WIRE as ARCADIRECT
from nyxsim.protocols.layout import Kind, Layout, LayoutError, Sender
from nyxsim.protocols.overrides import Placement, override
from nyxsim.protocols.utp_eu.layouts import WIRE as UTP_EU
from nyxsim.protocols.utp_us.layouts import WIRE as UTP_US

OVERRIDDEN = override(
    UTP_EU,
    {
        "A": {"ResponseProfile": Placement(20), "CancelOnDisconnect": Placement(19)},
        "D": {"MinQty": Placement(198, 1), "MaxFloor": Placement(size=8), "ExpireTime": Placement(150, 17)},
        "x": {"Length": 300, "ExecID": Placement(290, 2), "Symbol": Placement(size=3)},
    },
)
WIRES = {"utp-eu": UTP_EU, "overridden": OVERRIDDEN, "arcadirect": ARCADIRECT, "utp-us": UTP_US}

# An overridden wire shares the layouts that it leaves alone, and those are tested once.
LAYOUTS = {layout: f"{name}-{id}" for name, w in reversed(WIRES.items()) for id, layout in w.layouts.items()}
VARIABLE = ARCADIRECT["A.2"]
del LAYOUTS[VARIABLE]
every_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=LAYOUTS.values())
briefly = settings(max_examples=8, deadline=None)


def frames(layout):
    """Any bytes with the right constants. Zeros are made common, since they pad text and end it early."""

    def finish(noise, zeros):
        frame = bytearray(0 if zeros >> at % 16 & 1 else byte for at, byte in enumerate(noise))
        blank = layout.declaration.build({})
        for field in layout.fields.values():
            if field.constant is not None:
                span = slice(field.offset, field.offset + field.size)
                frame[span] = blank[span]
        return bytes(frame)

    # Seeded noise differs in every field from the first example on, which st.binary's does not.
    noise = st.randoms(use_true_random=True).map(lambda random: random.randbytes(layout.size))
    return st.builds(
        finish, noise | st.binary(min_size=layout.size, max_size=layout.size), st.integers(0, 0xFFFF)
    )


def plain(parsed):
    if isinstance(parsed, list):
        return [plain(block) for block in parsed]
    if isinstance(parsed, dict):
        return {name: plain(value) for name, value in parsed.items() if name != "_io"}
    return parsed


def values(field):
    if field.block:
        some = {name: values(inner) for name, inner in field.block.fields.items()}
        return st.lists(st.fixed_dictionaries({}, optional=some), max_size=field.count)
    if field.kind is Kind.BYTES:
        return st.binary(min_size=field.size, max_size=field.size)
    if field.bounds is None:
        return st.binary(max_size=field.size).map(lambda raw: raw.decode("latin-1"))
    low, high = field.bounds[0], field.bounds[-1]
    return st.sampled_from([low, high]) | st.integers(low, high)


def some_of(names):
    """Any subset, in any order."""
    return st.builds(lambda order, skip: order[skip:], st.permutations(names), st.integers(0, len(names)))


@every_layout
@briefly
@given(data=st.data())
def test_decode_and_reader_agree_with_parse(layout, data):
    frame = data.draw(frames(layout))
    parsed = plain(layout.declaration.parse(frame))
    assert layout.decode(frame) == parsed
    assert layout.encode(parsed) == layout.declaration.build(parsed) == frame

    names = data.draw(some_of(list(layout.fields)))
    padded = {
        name: parsed[name] if field.bounds else frame[field.offset : field.offset + field.size]
        for name, field in layout.fields.items()
    }
    assert layout.reader(*names)(frame) == tuple(padded[name] for name in names)


@every_layout
@briefly
@given(data=st.data())
def test_encode_and_writer_agree_with_build(layout, data):
    names = data.draw(some_of([name for name, field in layout.fields.items() if field.constant is None]))
    filled = data.draw(st.tuples(*(values(layout.fields[name]) for name in names)))
    fields = dict(zip(names, filled, strict=True))
    built = layout.declaration.build(fields)
    assert layout.encode(fields) == built
    assert layout.writer(*names)(*(layout.fields[name].raw(value) for name, value in fields.items())) == built


@pytest.mark.parametrize("bitmap", [*range(16), 0xFFFFFFF2])
@settings(max_examples=3, deadline=None)
@given(data=st.data())
def test_optional_fields_agree_with_construct(bitmap, data):
    free = [field for field in VARIABLE.form(bitmap).fields.values() if field.constant is None]
    fields = data.draw(st.fixed_dictionaries({f.name: values(f) for f in free})) | {
        "SessionProfileBitmap": bitmap
    }
    frame = VARIABLE.declaration.build(fields)
    assert VARIABLE.encode(fields) == frame
    assert VARIABLE.decode(frame) == plain(VARIABLE.declaration.parse(frame))
    assert VARIABLE.encode(VARIABLE.decode(frame)) == frame


def test_writer_cuts_text_to_fit():
    frame = UTP_EU["M"].writer("Symbol")(b"FR0000120271XPAR")
    assert frame == b"M2\x00\x18" + bytes(4) + b"FR0000120271" + bytes(3) + b"\n"


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"OrderQty": 2**31}, "OrderQty takes a whole number from -2147483648 to 2147483647, not 2147483648"),
        ({"OrderQty": -(2**31) - 1}, "OrderQty takes a whole number"),
        ({"Price": 1.5}, "Price takes a whole number .* not 1.5"),
        ({"Symbol": "X" * 13}, "Symbol takes up to 12 ASCII characters"),
        ({"Currency": "€"}, "Currency takes up to 3 ASCII characters"),
        ({"Side": 1}, "Side takes up to 1 ASCII characters, not 1"),
        ({"Reserved2": b"abc"}, "Reserved2 takes exactly 4 bytes"),
        ({"Length": 199}, "Length of D is always 200, not 199"),
        ({"Qty": 1}, "D has no field Qty; it has SeqNum, ClOrdID, OrderQty"),
    ],
)
def test_encode_names_the_value_that_does_not_fit(fields, error):
    with pytest.raises(LayoutError, match=error):
        UTP_EU["D"].encode(fields)


@pytest.mark.parametrize(
    ("frame", "error"),
    [
        (b"02\x00\x08\0\0\n", "0 has 8 bytes, not 7"),
        (b"02\x00\x09\0\0\0\n", "Length of 0 is always 8, not 9"),
        (b"02\x00\x08\0\0\0X", "Terminator of 0 is always"),
    ],
)
def test_decode_refuses_what_construct_refuses(frame, error):
    with pytest.raises(LayoutError, match=error):
        UTP_EU["0"].decode(frame)
    with pytest.raises(cs.ConstructError):
        UTP_EU["0"].declaration.parse(frame)


@pytest.mark.parametrize("derive", [Layout.reader, Layout.writer])
def test_reader_and_writer_name_an_unknown_field(derive):
    with pytest.raises(LayoutError, match="M has no field Side; it has SeqNum, Symbol"):
        derive(UTP_EU["M"], "SeqNum", "Side")


@pytest.mark.parametrize("part", [cs.Flag, cs.Int32ul, cs.Float32b])
def test_a_declaration_that_the_fast_codec_would_misread_is_refused(part):
    with pytest.raises(TypeError, match="no fast codec"):
        Layout("Z", "Odd", Sender.CLIENT, cs.Struct("Value" / part))
