"""Fuzzing either end of the wire."""
