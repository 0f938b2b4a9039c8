"""Schemas, readers, and the plan and state types that the other layers exchange."""
