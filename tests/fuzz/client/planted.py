"""A utp-eu client with the one bug that is named, or none. Standard library only, so it starts quickly.

Arguments: the bug, the port, and a Logon, an order and a cancel in hex.
"""

import socket
import struct
import sys
import time

bug, port = sys.argv[1], int(sys.argv[2])
LOGON, ORDER, CANCEL = map(bytes.fromhex, sys.argv[3:])
received = sent = 0


def request(link, model, *ids):
    global sent
    sent += 1
    head = model[:4] + struct.pack(f">i{len(ids)}q", sent, sent, *ids[1:])
    link.sendall(head + model[len(head) :])


def read(link, size):
    if bug == "whole-reads":
        data = link.recv(size)
        assert len(data) in (0, size)
    else:
        data = link.recv(size, socket.MSG_WAITALL)
    if len(data) < size:
        raise EOFError
    return data


def converse(link):
    global received
    link.sendall(
        LOGON[:4] + struct.pack(">i", received + (bug == "next-number" and received > 0)) + LOGON[8:]
    )
    while True:
        head = read(link, 4)
        size = int.from_bytes(head[2:])
        if bug == "trusts-length" and not 8 <= size <= 200:
            time.sleep(30)
        if size < 8:
            return
        frame = head + read(link, size - 4)
        kind = frame[:1]
        if frame[-1] != LOGON[-1]:
            return
        if kind == b"A" and not received:
            request(link, ORDER, 0)
        elif kind == b"1":
            if not (bug == "mute-after-reconnect" and connections > 1):
                link.sendall(b"0" + frame[1:])
        elif kind in b"a6E548C2xh":
            if int.from_bytes(frame[4:8]) != received + 1:
                return
            received += 1
            if kind == b"a" and bug == "short-id" and any(frame[16:20]):
                client_id, order_id = struct.unpack(">qq", frame[8:24])
                request(link, CANCEL, 0, client_id, order_id & 0xFFFFFFFF)
            elif kind == b"C" and bug == "no-busts":
                raise KeyError(kind)
            elif kind == b"4" and bug == "bad-terminator":
                request(link, ORDER[:-1] + b"\0", 0)
            elif kind == b"4" and bug == "kill-is-fatal":
                return
            elif kind == b"4" or (kind == b"2" and int.from_bytes(frame[36:40]) == 100):
                request(link, ORDER, 0)


for connections in range(1, 200):  # noqa: B007
    with socket.create_connection(("127.0.0.1", port)) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            converse(link)
        except (EOFError, ConnectionError):
            continue
