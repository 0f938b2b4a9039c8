"""Books in the planner's model, where they take the place of blending.

`streams` lists the movements that a plan could make, `classes` sorts what each book could hold into a few classes, and
`claims` writes the rows. All of it is linear, since what a movement adds to a CI is taken from an `outlook`.
"""
