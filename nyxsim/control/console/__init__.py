"""The web console: a page, and the live picture of the venue that it draws."""
