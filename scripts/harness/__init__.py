"""What the suite and the races share: binaries, tables, timed runs and formatting."""
