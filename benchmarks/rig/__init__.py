"""What the benchmarks share: the bare loop, servers, a driver and figures."""
