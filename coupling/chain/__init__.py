"""Plans a chain in a rolling horizon against its simulator."""
