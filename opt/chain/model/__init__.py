"""The chain as equations, and the views of them that every step of the planner shares."""
