"""Trying a trading client from the exchange's end of the wire."""
