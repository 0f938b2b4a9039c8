"""The daily supply chain: its schema, its plan and its state."""
