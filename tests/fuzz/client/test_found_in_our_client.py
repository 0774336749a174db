from decimal import Decimal

import pytest

from nyxsim.clients.binary_session import BinarySession
from nyxsim.engine.orders import Side
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import Details


@pytest.mark.parametrize(
    ("name", "type", "last"),
    [
        ("utp-eu", "a", 2**63 - 1),
        ("utp-eu", "8", 2**63 - 1),
        ("arcadirect", "a.1", 2**32 - 1),
        ("arcadirect", "8.1", 2**32 - 2),
    ],
)
def test_a_report_of_the_last_client_id_does_not_use_up_the_rest(name, type, last):
    dialect = DIALECTS[name]()
    session = BinarySession(dialect, Logon("BOB"))
    session.open()
    session.receive(dialect.write_logon(Logon("BOB")))
    for number, client_id in enumerate((7, last), 1):
        session.receive(dialect.wire.encode(type, SeqNum=number, ClOrdID=client_id))
    assert session.last_received == 2
    assert session.enter(Details("XYZ", Side.BUY, 100, Decimal(2), {})).order.client_id == 8
