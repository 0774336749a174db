"""Reading the values of a request, and saying which one is wrong."""

from collections.abc import Mapping
from typing import TypeVar

from nyxsim.protocols.fields import TEXT_ENCODING

T = TypeVar("T")
_MOST_REMEMBERED = 4096


class BadField(Exception):
    """A value that has no meaning in its field, or one that is not supported. The text names the field."""

    def __init__(self, field: str, text: str) -> None:
        super().__init__(text)
        self.field = field
        self.text = text


def invalid(field: str, value: bytes | int, advice: str = "") -> BadField:
    return BadField(field, f"Invalid {field} {_shown(value)}{advice and ': '}{advice}")


def unsupported(field: str, value: bytes | int) -> BadField:
    return BadField(field, f"Unsupported {field} {_shown(value)}")


def _shown(value: bytes | int) -> str:
    if isinstance(value, int):
        return str(value)
    return ascii(text_of(value)) if text_of(value) else "(unfilled)"


def choice(field: str, value: bytes, meanings: Mapping[bytes, T]) -> T:
    try:
        return meanings[value]
    except KeyError:
        raise invalid(field, value) from None


def text_of(raw: bytes) -> str:
    """A text field without its padding, which clients make of NULs or of spaces."""
    return raw.rstrip(b"\0 ").decode(TEXT_ENCODING)


def is_name(text: str) -> bool:
    """Whether text from the wire may become a symbol or a user's name."""
    return bool(text) and text.isascii() and text.isprintable() and text == text.strip()


class Remembered(dict[object, T]):
    """What requests with the same fingerprint were found to mean. It forgets everything when it is full."""

    def keep(self, key: object, meaning: T) -> T:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        self[key] = meaning
        return meaning
