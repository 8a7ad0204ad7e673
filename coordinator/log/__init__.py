"""The structured log: its schema, its writer and its reader."""
