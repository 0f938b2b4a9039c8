"""Executes a chain plan day by day, and audits what happened."""
