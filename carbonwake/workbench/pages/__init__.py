"""The widgets. They show a state and pass on what the planner does, and hold nothing that a reload would lose."""
