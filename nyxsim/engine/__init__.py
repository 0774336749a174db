"""Books and market models: commands in, events out. Nothing here knows a wire format."""
