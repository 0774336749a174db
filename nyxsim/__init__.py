"""An emulator of NYSE Euronext's binary order-entry gateways."""

__version__ = "0.1.0"
