"""Speed, memory and quality, measured. Each module runs as `python -m benchmarks.NAME`."""
