"""One step of a vertex, under the rules of the model. Every runtime shares this room."""
