"""The compiled parts of the ship search. They see only the arrays of `tables`, and allocate nothing."""
