"""A value chain over one period: its keys, its links and its plan."""
