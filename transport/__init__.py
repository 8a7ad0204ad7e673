"""Bytes and links: the wire format, the rules of the model, and the runtimes."""
