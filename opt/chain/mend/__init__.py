"""Step 4: repair a plan that misses a hard rule."""
