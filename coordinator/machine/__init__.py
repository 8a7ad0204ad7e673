"""The paper's algorithms on one machine. They share no code with the protocols."""
