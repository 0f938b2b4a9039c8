"""Plans, stress tests and hedges. Each runs in a process of its own, which can be stopped, and can crash alone."""
