"""The sourcing scenario, and its orders."""
