"""Certification: a checklist that leads a client through a session, and the report of it."""
