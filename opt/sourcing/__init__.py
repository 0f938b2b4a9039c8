"""Chooses suppliers, modes and order sizes."""
