"""Term cargoes: each is lifted once or missed, and a sale keeps its CI limit."""

from opt.chain.model.builder import Builder
from opt.chain.model.series import Amounts
from scenarios.chain.schema import TermCargo


def lift(b: Builder, name: str, calls: Amounts) -> None:
    """A call counts as the cargo's most tonnes, so that a plan which cannot keep every rule weighs it as those."""
    cargo = b.chain.cargoes[name]
    b.add(("lifted", name), calls, cargo.max)
    if cargo.late_cost:
        b.penalize(calls, late_costs(cargo, calls))


def least_lifted(b: Builder, cargo: TermCargo) -> float:
    """More than a trace, even where the cargo's min is 0."""
    return max(cargo.least, min(cargo.max, 2 * b.chain.tolerance))


def late_costs(cargo: TermCargo, amounts: Amounts, share: float = 1.0) -> dict[int, float]:
    return {day: share * (cargo.late_cost or 0.0) * cargo.days_late(day) for day in amounts.days.tolist()}


def hand_over(b: Builder, name: str, tonnes: Amounts) -> None:
    cargo = b.chain.cargoes[name]
    b.pay(tonnes, cargo.cost)
    if cargo.action == "buy":
        b.emit(tonnes, cargo.ci, "supplies")


def terms(b: Builder) -> None:
    """One row for each cargo, on the last day on which it can be lifted."""
    for name, cargo in b.chain.cargoes.items():
        days, is_owed = cargo.days_within(b.days[0], b.chain.days), cargo.is_owed_by(b.chain.days)
        if name in b.state.lifted or (not days and (b.days[0] > 1 or not is_owed)):
            continue  # no plan can change what becomes of it
        day, key = days[-1] if days else b.days[0], ("lifted", name)
        missed = b.variable(("missed", name), [day], 0.0 if is_owed and cargo.missed_cost is None else cargo.max)
        b.penalize(missed, (cargo.missed_cost or 0.0) * is_owed / cargo.max)
        b.add(key, missed)
        b.add_all_up(key, day)
        b.hold_sums(key, cargo.max, cargo.max)
        _ci_limit(b, name, day)


def _ci_limit(b: Builder, name: str, day: int) -> None:
    """The holds have added the cargo's carbon, less its limit on each tonne."""
    key, price = ("cargo limit", name), b.chain.cargoes[name].excess_cost
    if b.days_with(key):
        excess = b.variable(("excess", "cargo", name), [day], 0.0 if price is None else None)
        b.add(key, excess, -1.0)
        b.penalize(excess, price or 0.0)
        b.add_all_up(key, day)
        b.hold_sums(key, None, 0.0)
