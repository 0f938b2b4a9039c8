"""The rules of accounting by consignment, as plain data that the simulator and the optimizer share.

`postings` say what happened, day by day. `cutting` makes a `journal` of books and movements from them. An assignment
gives each movement a `mix` of consignments; `routing` gives it to those movements for which the rules leave no choice.
"""
