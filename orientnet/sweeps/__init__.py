"""Many runs at once: every combination of some flags, as a table and as plots."""
