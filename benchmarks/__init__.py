"""Each module here is a benchmark: a docstring, and `measure(effort)`, which yields its figures."""
