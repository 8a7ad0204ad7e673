"""One run: admit an update, inject it, wait for quiescence, and check."""
