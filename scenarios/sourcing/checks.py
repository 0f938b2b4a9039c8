"""Warnings of what cannot work in a valid sourcing scenario."""

from collections.abc import Iterator

from scenarios.fields import Fault, pick_from
from scenarios.sourcing.schema import Sourcing


def warnings(sourcing: Sourcing) -> Iterator[Fault]:
    life = sourcing.product.shelf_life
    late = {name: supplier for name, supplier in sourcing.suppliers.items() if not sourcing.arrives_in_time(supplier)}
    for name, supplier in late.items():
        message = f"{supplier.lead_time} exceeds the shelf life of {life}, so this supplier is not used"
        yield ("suppliers", name, "lead_time"), message
    if not pick_from(sourcing.demand, max):
        yield ("demand",), "is 0 in every period, so nothing is ordered"
    elif len(late) == len(sourcing.suppliers):
        yield ("product", "shelf_life"), "every lead time exceeds it, so no plan exists; raise it, or add a supplier"
