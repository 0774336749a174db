"""`nyxsim fuzz server`: seeded cases against the emulator, or against a gateway over TCP."""
