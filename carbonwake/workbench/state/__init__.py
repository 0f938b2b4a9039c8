"""A workspace: its data, plan, history and variants. Nothing here knows a widget."""
