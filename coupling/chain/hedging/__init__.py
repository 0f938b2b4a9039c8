"""Plans for the uncertainty: rollouts show where chance hurts, buffers go there, and rollouts judge the new plan."""
