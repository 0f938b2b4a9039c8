"""Seeded synthetic chains of many shapes, each built around a plan, so that each is known to have one."""
