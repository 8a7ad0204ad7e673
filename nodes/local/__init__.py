"""The flipping game (§3), and what stands on it."""
