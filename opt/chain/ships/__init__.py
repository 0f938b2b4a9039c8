"""Step 2: schedule the ships for the whole horizon."""
