"""Whether two groups of recordings differ in entropy rate."""
