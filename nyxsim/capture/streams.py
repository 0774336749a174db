"""A capture as reassembled TCP streams."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import BinaryIO

from nyxsim.capture import hexdump, packets, pcap, tagged
from nyxsim.capture.hexdump import Hole, Run
from nyxsim.capture.items import CaptureError, Data, Gap, Opened, Problem, Remark, Source, StreamItem
from nyxsim.capture.sources import chunks, joined, name_of, opened
from nyxsim.capture.tcp import Reassembler

_SAMPLE = 4096


@dataclass(slots=True)
class Census:
    """What a file turned out to hold. It is complete once the file has been read."""

    bare: bool = False
    """It has bytes alone, with no packets around them."""
    packets: int = 0
    streams: int = 0


def read_streams(source: Source, census: Census | None = None) -> Iterator[StreamItem]:
    """Everything in capture order, lazily. Raises CaptureError for a file that cannot be read at all."""
    damage: list[str] = []
    try:
        with opened(source, damage) as file:
            yield from _by_format(file, census or Census())
    except pcap.Damage as error:
        raise CaptureError(f"{name_of(source)}: {damage[0] if damage else error}") from None
    for reason in damage:
        yield Problem("", reason)


def _by_format(file: BinaryIO, census: Census) -> Iterator[StreamItem]:
    magic = file.read(4)
    if not magic:
        raise pcap.Damage("it is empty")
    if pcap.is_capture(magic):
        return _from_packets(pcap.read_packets(file, magic), census)
    sample = magic + file.read(_SAMPLE - len(magic))
    if tagged.is_log(sample):
        return _bare(
            (Run(0, 0, bytearray(data)) for data in tagged.read_log(joined(chunks(file, sample)))), census
        )
    if encoding := hexdump.encoding_of(sample):
        return _from_dump(hexdump.read_dump(joined(chunks(file, sample)), encoding), census)
    return _bare((Run(0, 0, bytearray(data)) for data in chunks(file, sample)), census)


def _from_packets(records: Iterable[pcap.Packet | Remark | Problem], census: Census) -> Iterator[StreamItem]:
    tcp, unsupported = Reassembler(), Counter[int]()
    links, read_segment, take_next = packets.LINKS, packets.segment, tcp.take_next
    number = time = 0
    for record in records:
        if not isinstance(record, tuple):
            yield record
            continue
        time, link, data, length = record
        number += 1
        if link not in links:
            unsupported[link] += 1
            continue
        start = links[link](data)
        try:
            segment = None if start is None else read_segment(data, start, length)
        except packets.Unreadable as error:
            yield Problem(f"packet {number}", f"the packet {error}")
            continue
        if segment is None:
            continue
        if item := take_next(segment, time, number):
            yield item
        else:
            yield from tcp.take(segment, time, number)
    yield from tcp.finish(time)
    census.packets, census.streams = number, tcp.streams
    if unsupported:
        text = (
            f"link type {' and '.join(map(packets.link_name, unsupported))} is not supported; "
            "Ethernet, Linux cooked, BSD loopback and raw IP are"
        )
        if unsupported.total() == number:
            raise pcap.Damage(text)
        yield Problem(f"{unsupported.total()} of {number} packets", text)


def _from_dump(items: Iterator[Run | Hole | Problem], census: Census) -> Iterator[StreamItem]:
    """A dump may be of a capture file, of whole packets, or of a stream's bytes."""
    for first in items:
        if isinstance(first, Run):
            break
        if isinstance(first, Problem):
            yield first
    else:
        census.bare = True
        return
    items = chain([first], items)
    if pcap.is_capture(bytes(first.data[:4])):
        file = joined(_unbroken(items))
        yield from _from_packets(pcap.read_packets(file, file.read(4)), census)
    elif (link := packets.link_of(bytes(first.data))) is not None:
        yield from _from_packets(_dumped_packets(items, link), census)
    else:
        yield from _bare(items, census)


def _unbroken(items: Iterable[Run | Hole | Problem]) -> Iterator[bytes]:
    for item in items:
        if isinstance(item, Hole):
            raise CaptureError(str(_missing_lines(item)))
        if isinstance(item, Problem):
            raise CaptureError(str(item))
        if item.data:
            yield bytes(item.data)


def _dumped_packets(items: Iterable[Run | Hole | Problem], link: int) -> Iterator[pcap.Packet | Problem]:
    headless = False
    for item in items:
        if isinstance(item, Run):
            if item.fresh or not headless:
                yield 0, link, bytes(item.data), len(item.data)
            headless = False
        elif isinstance(item, Hole):
            headless = True
            yield _missing_lines(item)
        else:
            yield item


def _bare(items: Iterable[Run | Hole | Problem], census: Census) -> Iterator[StreamItem]:
    census.bare, census.streams = True, 1
    yield Opened(0, 0, None, from_start=False)
    for item in items:
        if isinstance(item, Run):
            yield Data(0, 0, item.end, bytes(item.data), 0)
        elif isinstance(item, Hole):
            yield _missing_lines(item)
            yield Gap(0, 0, item.end, item.size, 0)
        else:
            yield item


def _missing_lines(hole: Hole) -> Problem:
    return Problem(f"line {hole.line}", f"the offsets show that {hole.size} bytes are missing before it")
