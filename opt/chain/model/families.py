"""Every family of the model's columns and rows, with its unit and its traits.

A *family* is one kind of variable or equation, such as `buy` or `contract`. The planner's steps ask for traits, not for
names, so a family that is declared here is seen by all of them. One with no trait is an ordinary daily one on land.
"""

from enum import Enum, Flag, auto
from typing import NamedTuple

from scenarios.errors import suggest


class Unit(Enum):
    TONNES = "t"
    CARBON = "t CO2e"
    COUNT = ""  # ships, calls, lots, or a yes/no
    OTHER = "other"


class Trait(Flag):
    NONE = 0
    # Of columns
    ACTION = auto()  # its amounts are rows of the plan
    ABOVE_LIMIT = auto()  # takes up what lies above its row's limit
    DECISION = auto()  # a yes/no on land, or one that follows from such
    CARGO = auto()  # what a voyage carries, which may still change once the voyage is fixed
    # Of rows
    CARBON = auto()  # depends on CI
    POOL = auto()  # the carbon balance of a tank or a hold, all of whose outflows have one CI
    WHOLE_CHAIN = auto()  # joins parts that are otherwise planned apart
    # Of both
    TOTAL = auto()  # one for each period of several days. A plan that cannot keep all rules misses these
    AT_SEA = auto()  # belongs to the ships
    DATED = auto()  # keeps its day in a coarse view that has whole ships
    BY_SCHEDULE = auto()  # is settled as soon as the voyages are
    BOOKS = auto()  # is settled after the fact, so it stays open whichever days are being planned


class Family(NamedTuple):
    unit: Unit
    traits: Trait = Trait.NONE
    given_by: str = ""  # for a column that follows from the others, the rows that say how
    limit: str = ""  # how to tell a user that it is in the way; `{}` stands for the names in its key


_TONNES, _CARBON, _COUNT, _OTHER = Unit
_POOL, _VOYAGE = Trait.POOL | Trait.CARBON, Trait.AT_SEA | Trait.DATED
_VISIT = _VOYAGE | Trait.BY_SCHEDULE
_BOOKS = Trait.BOOKS | Trait.TOTAL

FAMILIES = {
    # Tanks, trucks and links
    "stock": Family(_TONNES, given_by="mass", limit="the capacity of {}"),
    "stock aim": Family(_TONNES),
    "off aim": Family(_TONNES, Trait.ABOVE_LIMIT),
    "at the gate": Family(_TONNES),
    "truck": Family(_TONNES, Trait.ACTION, limit="the truck hours of {}"),
    "move": Family(_TONNES, Trait.ACTION, limit="the link max of {}"),
    "lots": Family(_COUNT, Trait.DECISION, "whole lots"),
    "mass": Family(_TONNES),
    "carbon": Family(_CARBON, _POOL),
    "carbon of": Family(_CARBON),
    "berths": Family(_COUNT),
    "truck hours": Family(_OTHER, limit="the truck hours of {}"),
    "whole lots": Family(_TONNES),
    # Plants
    "run": Family(_TONNES, Trait.ACTION, limit="the mode max of {} {}"),
    **dict.fromkeys(("running", "start", "switch"), Family(_COUNT, Trait.DECISION)),
    "capacity": Family(_TONNES, limit="the plant capacity of {}"),
    "mode max": Family(_TONNES, limit="the mode max of {} {}"),
    "mode min": Family(_TONNES, limit="the mode min of {} {}"),
    "min run": Family(_COUNT, limit="the min_run of {}"),
    "min stop": Family(_COUNT, limit="the min_stop of {}"),
    **dict.fromkeys(("one mode", "begins", "from rest", "from a mode", "restart"), Family(_COUNT)),
    # Trade
    "buy": Family(_TONNES, Trait.ACTION, limit="the supply rate of {}"),
    "sell": Family(_TONNES, Trait.ACTION, limit="the demand of {}"),
    "ci limit": Family(_CARBON, Trait.CARBON, limit="the CI limit of {}"),
    "excess": Family(_CARBON, Trait.ABOVE_LIMIT),
    "credit": Family(_CARBON, Trait.CARBON),
    "carbon cost": Family(_CARBON, Trait.ABOVE_LIMIT),
    **dict.fromkeys(("claim", "forgo", "claims"), Family(_TONNES)),
    "contract": Family(_TONNES, Trait.TOTAL, limit="the contract of {1}"),
    "shortfall": Family(_TONNES, Trait.TOTAL),
    "cap": Family(_CARBON, Trait.TOTAL | Trait.WHOLE_CHAIN, limit="the policy's cap"),
    "offsets": Family(_CARBON, Trait.TOTAL),
    # Books
    "assigned": Family(_TONNES, _BOOKS),
    "shipped": Family(_TONNES, _BOOKS | Trait.DATED | Trait.CARGO),
    "claimed": Family(_TONNES, _BOOKS),
    "book": Family(_TONNES, _BOOKS, limit="the consignments that are in the books"),
    "book limit": Family(_OTHER, _BOOKS | Trait.CARBON, limit="what {2} accepts"),
    "breach": Family(_OTHER, _BOOKS | Trait.ABOVE_LIMIT),
    # Rows that must be kept, and the cargoes of the plan in force
    "kept": Family(_TONNES, limit="the kept row {} {}"),
    **dict.fromkeys(("kept least", "kept most"), Family(_TONNES, Trait.DATED, limit="the kept row {} {}")),
    "pick": Family(_COUNT, Trait.DECISION | Trait.DATED),
    "one pick": Family(_TONNES, Trait.TOTAL),
    "same size": Family(_TONNES, _VOYAGE),
    "resized": Family(_TONNES, _VOYAGE | Trait.ABOVE_LIMIT),
    # What a goal holds
    "sales": Family(_TONNES, Trait.TOTAL),
    "co2 limit": Family(_CARBON, Trait.TOTAL | Trait.WHOLE_CHAIN, limit="the limit on emissions"),
    # Voyages, of shuttles and of tramps
    "sail": Family(_COUNT, _VOYAGE),
    "split": Family(_COUNT, _VOYAGE | Trait.CARGO),
    **dict.fromkeys(("load", "drop"), Family(_TONNES, _VOYAGE | Trait.CARGO | Trait.ACTION)),
    "aboard": Family(_TONNES, _VOYAGE | Trait.CARGO, "hold"),
    "idle": Family(_COUNT, Trait.AT_SEA, "at home"),
    "at home": Family(_COUNT, Trait.AT_SEA),
    "voyage carbon": Family(_CARBON, _POOL | Trait.AT_SEA),
    "hold carbon": Family(_CARBON, _POOL | _VOYAGE),
    "stay": Family(_COUNT, _VOYAGE, "in port"),
    **dict.fromkeys(("tramp", "in port", "one call", "full load"), Family(_COUNT, _VOYAGE)),
    **dict.fromkeys(("hold", "room aboard", "has cargo", "call min"), Family(_TONNES, _VOYAGE)),
    "set aside": Family(_CARBON, _VOYAGE | Trait.CARGO, "ballast"),
    "released": Family(_CARBON, _VOYAGE | Trait.CARGO),
    **dict.fromkeys(("ballast", "hold back", "release"), Family(_CARBON, _VOYAGE)),
    # A tramp's visits to ports with several stops, and its changes of product
    **dict.fromkeys(("at berth", "pays fee", "has paid"), Family(_COUNT, _VISIT)),
    **dict.fromkeys(("same berth", "fee due", "fee kept", "visit ends"), Family(_COUNT, _VISIT)),
    **dict.fromkeys(
        ("clean for", "cleaning", "one product", "needs product", "changes product"), Family(_COUNT, _VISIT)
    ),
    "draught": Family(_TONNES, _VOYAGE, limit="the max_cargo on the way of {}"),
    # Term cargoes
    "lifted": Family(_TONNES, Trait.TOTAL | Trait.AT_SEA),
    "missed": Family(_TONNES, Trait.TOTAL | Trait.AT_SEA, "lifted"),
    "cargo limit": Family(_CARBON, Trait.CARBON, limit="the CI limit of the cargo {}"),
    # Optional assets
    "hired": Family(_COUNT, Trait.TOTAL | Trait.AT_SEA),
    "on hire": Family(_COUNT, _VOYAGE),
    "taken": Family(_COUNT, Trait.TOTAL | Trait.DECISION),
    "in use": Family(_TONNES, limit="leaving the option {1}"),
    # Tramps that are free to take any leg
    **dict.fromkeys(("leg", "laden", "is laden", "fills", "call"), Family(_COUNT, _VOYAGE)),
    **dict.fromkeys(("loading", "any load", "is excused", "excuse", "cleans empty"), Family(_COUNT, _VOYAGE)),
    **dict.fromkeys(("carried", "cargo at", "is full", "call max"), Family(_TONNES, _VOYAGE)),
    # Tramps in slices, for the bound
    **dict.fromkeys(("trade", "in ballast", "first cargo", "last cargo", "slices"), Family(_COUNT, Trait.AT_SEA)),
    **dict.fromkeys(("afloat", "waiting", "land", "boiled off", "first cargo left"), Family(_TONNES, Trait.AT_SEA)),
    **dict.fromkeys(("cargo trade", "sold from", "lifts"), Family(_COUNT, Trait.AT_SEA)),
    **dict.fromkeys(("handed over", "on board"), Family(_TONNES, Trait.AT_SEA)),
    **dict.fromkeys(("cargo min", "cargo max"), Family(_TONNES, Trait.TOTAL | Trait.AT_SEA)),
    "afloat carbon": Family(_CARBON, _POOL | Trait.AT_SEA),
    # Slack on hard rules, and at the seam of an excerpt
    **dict.fromkeys(("floor", "short of", "over", "behind", "ahead"), Family(_OTHER)),
    **dict.fromkeys(("lent", "held"), Family(_OTHER, Trait.TOTAL)),
    **dict.fromkeys(("carbon passed on", "pace", "better"), Family(_OTHER)),
    # The blending equation, in an exported model
    **dict.fromkeys(("ci", "mass of", "weigh", "blend", "cleanest", "dirtiest"), Family(_OTHER)),
}


def family(name: str) -> Family:
    """A misspelt name would otherwise match nothing, and go unnoticed."""
    if name not in FAMILIES:
        raise KeyError(f"'{name}' is no family of the model; {suggest(name, FAMILIES)}, or declare it in families.py")
    return FAMILIES[name]
