"""Speed and memory, against peers in the same run. `make benchmarks` runs them all."""
