"""Speed, memory and quality, measured. docs/benchmarks.md has the commands and their figures."""
