"""The green-budget scenario, and its plan."""
