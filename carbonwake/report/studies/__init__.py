"""The pages of `sweep`, `front` and `compare`, for every kind. A kind adds to them through its `sections`."""
