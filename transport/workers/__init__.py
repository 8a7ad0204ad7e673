"""The round barrier between processes, and the frames, sockets and ranks under it."""
