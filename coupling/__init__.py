"""Joins the optimizer and the simulator: every plan that leaves here has been audited."""
