"""Step 5: make a sound plan cheaper, on the daily model."""
