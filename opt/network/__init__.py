"""The model of a network, and the search for its best plan."""
