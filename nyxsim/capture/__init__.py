"""Captured sessions: reading, writing, recording and replaying them."""
