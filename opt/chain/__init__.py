"""Plans a chain: one Pyomo model, and the algorithms that work on its matrix."""
