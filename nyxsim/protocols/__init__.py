"""Layouts, codecs and session rules. Each dialect is a folder of the same shape."""
