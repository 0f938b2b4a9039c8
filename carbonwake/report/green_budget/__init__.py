"""The pages of a green budget."""
