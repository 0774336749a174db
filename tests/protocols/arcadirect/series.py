"""One option series, as the control API and the wire name it."""

SERIES = "XYZ300118C00050000"
CALL = {"StrikePrice": 500_000, "StrikeDate": "20300118", "PutOrCall": 1}
