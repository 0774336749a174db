"""Playing a capture again, from the clients' side or the exchange's. It names no dialect."""
