"""Audits the flows and investments of a green budget."""
