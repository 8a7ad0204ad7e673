"""The claims of the paper as experiments, and the report of them."""
