"""The records of a chain's file for its books. Their fields are the file's keys."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from scenarios.chain.values import AnyDay, Ci
from scenarios.fields import Amount, Name, Number, Record

MOST_CONSIGNMENTS = 10_000  # in one opening book
MOST_GRADES = 100  # that one buyer accepts


def _names_a_grade(grades: tuple[str, ...] | None) -> tuple[str, ...] | None:
    if grades == ():
        raise ValueError("names no grade; list those that the buyer takes, or leave it out to take any")
    return grades


Accepts = Annotated[Annotated[tuple[Name, ...], Field(max_length=MOST_GRADES)] | None, AfterValidator(_names_a_grade)]


class Books(Record):
    period: Literal["month", "quarter"]


class Consignment(Record):
    amount: Amount
    ci: Ci | None = None  # without it, that of the stock or the cargo which it is part of
    grade: Name = ""


Consignments = Annotated[tuple[Consignment, ...], Field(max_length=MOST_CONSIGNMENTS)]
PostingAction = Literal[
    "open",
    "carry",
    "arrive",
    "buy",
    "move",
    "truck",
    "run",
    "sail",
    "load",
    "drop",
    "ballast",
    "store",
    "sell",
    "excess",
]


class PastPosting(Record):
    """A row of `books_so_far`: what happened in the open period before day 1. `books.postings` explains the fields."""

    day: AnyDay
    action: PostingAction
    asset: Name = ""
    option: Name = ""
    to: Name = ""
    amount: Amount = 0.0
    co2: Number = 0.0
    grade: Name = ""
    lands: AnyDay | None = None
    ci_limit: Number | None = None
    benchmark: Number = 0.0
    credit_price: Amount = 0.0
