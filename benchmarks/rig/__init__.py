"""What the benchmarks share: order flows, the bare loop, servers, a driver and figures."""
