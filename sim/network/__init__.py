"""The audit of a network's plan, from its quantities alone."""
