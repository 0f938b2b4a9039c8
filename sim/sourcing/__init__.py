"""Replays orders against a store, and audits them."""
