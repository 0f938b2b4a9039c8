"""Plans a network, and puts each plan to the audit."""
