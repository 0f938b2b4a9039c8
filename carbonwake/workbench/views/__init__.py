"""What the pages show of a state, as plain data. The figures are a result's own, worded as in the report."""
