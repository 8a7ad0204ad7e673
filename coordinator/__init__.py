"""The whole graph: the update loop, adversaries, inputs, checks, the log and its tools."""
