"""What one vertex sees: the node and message types, and every protocol."""
