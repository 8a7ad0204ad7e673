"""What every protocol is written in: layers, messages, parameters and guarantees."""
