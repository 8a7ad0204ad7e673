"""The ways of choosing which end stores each edge, and their parts."""
