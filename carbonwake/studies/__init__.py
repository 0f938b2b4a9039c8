"""The commands that plan many times: `sweep`, `front` and `compare`. Each is written once, for every kind."""
