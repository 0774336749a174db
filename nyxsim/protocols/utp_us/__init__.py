"""UTPDirect for NYSE equities."""
