"""ArcaDirect 4.1, for NYSE Arca equities and the Arca and Amex options markets."""
