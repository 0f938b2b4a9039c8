"""The pages of a sourcing scenario."""
