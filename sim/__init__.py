"""Executes plans in SimPy and audits them. Uses no solver."""
