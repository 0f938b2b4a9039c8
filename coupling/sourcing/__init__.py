"""Plans orders, and puts each plan to the replay."""
