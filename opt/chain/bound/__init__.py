"""Step 6: prove how much better any plan could be."""
