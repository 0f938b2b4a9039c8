"""Step 1: drop what is idle, put the rest in an order that names do not affect, and split what is independent."""
