"""What can be done with a log: replay it, look inside it, shrink it and draw it."""
