"""Pyomo models, the algorithms that solve them, and the solver wrapper."""
