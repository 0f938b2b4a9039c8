"""Finds the best assignment of consignments to the movements of an executed plan."""
