"""Splits a green budget, and routes the goods."""
