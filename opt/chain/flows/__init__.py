"""Step 3: with the ships fixed, plan supplies, plants, trucks and sales day by day."""
