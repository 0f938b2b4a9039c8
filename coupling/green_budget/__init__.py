"""Plans a green budget, and puts each plan to the audit."""
