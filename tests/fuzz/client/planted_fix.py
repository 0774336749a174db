"""A fix-eu client with the one bug that is named, or none. Arguments: the bug and the port."""

import re
import socket
import sys

bug, port = sys.argv[1], int(sys.argv[2])
FRAME = re.compile(rb"8=FIX.4.2\x019=([^\x01]*)\x01(.*?\x01)10=([^\x01]*)\x01", re.DOTALL)
sent = received = 0


def say(link, type, body, number=None):
    global sent
    sent += number is None
    text = f"35={type}|49=BOB|56=EURONEXT|34={number or sent}|52=20100317-15:00:00|{body}|"
    data = f"8=FIX.4.2|9={len(text)}|{text}".replace("|", "\x01").encode()
    link.sendall(b"%b10=%03d\x01" % (data, sum(data) % 256))


def hear(link, fields):
    global received
    type, number = fields["35"], int(fields["34"])
    if type == "2":
        say(link, "4", f"43=Y|123=Y|36={sent + 1}", fields["7"])
    if type == "A" and number > received + 1 and bug != "ignores-gaps":
        say(link, "2", f"7={number if bug == 'asks-too-late' else received + 1}|16=0")
    if number != received + 1 and bug != "ignores-gaps":
        return
    received = int(fields.get("36", number + 1)) - 1
    if type == "1":
        say(link, "0", f"112={'X' if bug == 'wrong-echo' else fields['112']}")
    elif number == 1 or fields.get("39") in ("2", "4", "C"):
        say(link, "D", f"11={sent}|55=XYZ|54=1|38=100|40=2|44=2")


def converse(link):
    say(link, "A", "98=0|108=0")
    data = b""
    while more := link.recv(4096):
        data += more
        while found := FRAME.search(data):
            data = data[found.end() :]
            if bug == "trusts-length":
                assert int(found[1]) == len(found[2])
            hear(link, dict(pair.split("=", 1) for pair in found[2].decode("latin-1").split("\x01")[:-1]))


while True:
    with socket.create_connection(("127.0.0.1", port)) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        converse(link)
    if bug == "forgets-its-number":
        sent = 0
