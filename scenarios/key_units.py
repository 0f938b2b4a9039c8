"""The unit of each key that holds a number: to check a table's heading, and to restate a chain in other units.

A unit lists the ways to write it, apart by `|`; messages name the first. Paths leave out the names of entities.
"""

TONNES = "t"
TONNES_A_DAY = "t/day | t"
MONEY = "money"
PRICE = "money/t | money"
FOOTPRINT = "t CO2e/t"
CI = "t CO2e/t | g/MJ"
SHARE = "share"
DAYS = "days"
DAY = "day | date | number"
# A network's t is a utility's own unit too, and its one period is a year.
YEARLY = "t | t/year | units | units/year"
UNIT_PRICE = "money/t | money/unit | money"
UNIT_FOOTPRINT = "t CO2e/t | t CO2e/unit"
FIXED_COST = "money | money/year"
_MASSES = ("t", "t CO2e", "unit", "units")  # a plant's unit run is restated with the tonnes


def _under(sections: str, **units: str) -> dict[str, str]:
    """An argument's name is a key, or several that are joined by two underscores."""
    return {
        f"{section}.{key}".lstrip("."): unit
        for section in sections.split() or [""]
        for keys, unit in units.items()
        for key in keys.split("__")
    }


_POLICY = _under("policy", tax__trade_price__offset_price=PRICE, cap="t CO2e")

_CHAIN = {
    **_POLICY,
    **_under("policy", covers=SHARE, emitted_so_far="t CO2e"),
    **_under("materials", lhv="MJ/kg"),
    **_under(
        "tanks",
        capacity__minimum__initial__final=TONNES,
        initial_ci=CI,
        holding_cost="money/t/day | money/t | money",
        holding_co2="t CO2e/t/day | t CO2e/t",
        loss="share/day | share",
        closing_value=PRICE,
    ),
    **_under(
        "tanks ports",
        port_fee="money/call | money/visit | money",
        berths="calls/day | ships/day | calls | ships | berths | number",
        position="degrees",
    ),
    **_under("ports", max_cargo=TONNES),
    **_under("ships tanks plants links", fixed_cost="money/day | money"),
    **_under(
        "cargoes",
        first__last=DAY,
        min__max=TONNES,
        price__excess_cost__uncovered_cost=PRICE,
        ci__ci_limit=CI,
        missed_cost=MONEY,
        late_cost="money/day | money",
    ),
    **_under("supplies", rate=TONNES_A_DAY, ci=CI, price__unused_cost=PRICE, bought_so_far=TONNES),
    **_under("supplies.contract markets.contract", min__max=TONNES, shortfall_cost=PRICE),
    **_under("arrivals", day__sent=DAY, amount=TONNES, ci=CI, sent_co2=FOOTPRINT),
    **_under("tanks.book arrivals.book", amount=TONNES, ci=CI),
    **_under(
        "books_so_far",
        day__lands=DAY,
        amount="t | units",
        co2="t CO2e",
        ci_limit__benchmark=FOOTPRINT,
        credit_price=PRICE,
    ),
    **_under(
        "ships",
        capacity__cargo=TONNES,
        available__cargo_day=DAY,
        day_cost="money/day | money",
        port_days=DAYS,
        cleaning_cost=MONEY,
        min_drop=SHARE,
        cargo_ci=CI,
        hold_co2="t CO2e",
        boil_off="share/day | share",
        closing_value=PRICE,
    ),
    **_under("ships.speeds", knots="knots", laden_co2__ballast_co2="t CO2e/nmi", laden_cost__ballast_cost="money/nmi"),
    **_under("sea_distances", miles="nmi"),
    **_under(
        "plants",
        capacity="units/day | t/day | units | t",
        start_cost="money/start | money",
        switch_cost="money/switch | money",
        min_run__min_stop__since=DAYS,
    ),
    **_under(
        "plants.modes",
        inputs__outputs="t/unit | t/t | t",
        shares=SHARE,
        min__max="units/day | t/day | units | t",
        cost="money/unit | money/t | money",
        co2="t CO2e/unit | t CO2e/t",
    ),
    **_under(
        "fleets",
        trucks="trucks | number",
        hours="hours | hours/day | hours/truck/day",
        payload="t | t/trip | t/truck",
        km_cost="money/km",
        km_co2="t CO2e/km",
    ),
    **_under("roads", km="km", hours="hours | hours/trip"),
    **_under("links", max=TONNES_A_DAY, days=DAYS, cost=PRICE, co2=FOOTPRINT, lot=TONNES),
    **_under(
        "markets",
        demand=TONNES_A_DAY,
        price__shortage_cost__excess_cost__uncovered_cost=PRICE,
        ci_limit=CI,
        sold_so_far=TONNES,
        carbon_so_far="t CO2e",
    ),
    **_under("markets.credit", benchmark=CI, price=PRICE),
    # The unit of a surprise's `value` is that of its row's key, so no heading can state it.
    **_under("surprises", day=DAY, days__delay=DAYS, factor=SHARE, value=""),
    **_under(
        "uncertainty", sd__sailing_sd__transit_sd__persistence=SHARE, outage_rate="share/day | share", mean_days=DAYS
    ),
}

_NETWORK = {
    **_POLICY,
    "gases": FOOTPRINT,
    **_under("sites", capacity=YEARLY),
    **_under("sites.build", cost=MONEY, co2="t CO2e", years="years"),
    **_under("sites.expansion recipes.expansion", limit=YEARLY, cost=UNIT_PRICE, fixed_cost=FIXED_COST),
    **_under("lines", hours="hours | hours/year"),
    **_under("lines.expansion", limit="hours | hours/year", cost="money/hour", fixed_cost=FIXED_COST),
    **_under("modes", cost="money/t/km", co2="t CO2e/t/km"),
    **_under(
        "treatments",
        cost=PRICE,
        co2=FOOTPRINT,
        carbon="t/t | share",
        decay_rate="share/year | share",
        years="years",
        methane_share=SHARE,
    ),
    **_under(
        "recipes",
        rate="t/hour | units/hour",
        inputs__coproducts__waste="t/t | units/t",
        cost=UNIT_PRICE,
        co2=UNIT_FOOTPRINT,
        fixed_cost__waste_fixed_cost__scale_up_cost=FIXED_COST,
        minimum_lot__maximum_lot=YEARLY,
        shares=SHARE,
    ),
    **_under("offers", price=UNIT_PRICE, co2=UNIT_FOOTPRINT, capacity=YEARLY),
    **_under("demand", quantity=YEARLY, price=UNIT_PRICE),
    **_under(
        "lanes",
        cost=UNIT_PRICE,
        co2=UNIT_FOOTPRINT,
        distance="km",
        hours="hours",
        fixed_cost=FIXED_COST,
        capacity=YEARLY,
    ),
}

# Nothing says how long a period is, so no week or month can be converted to one.
_SOURCING = {
    **_POLICY,
    "demand": "t/period | t",
    **_under("storage", cost="money/t/period | money/t | money", co2="t CO2e/t/period | t CO2e/t"),
    **_under("product", decay="share/period | share", shelf_life="periods"),
    **_under(
        "suppliers",
        unit_cost=PRICE,
        unit_co2=FOOTPRINT,
        order_cost="money/order | money/delivery | money",
        order_co2="t CO2e/order | t CO2e/delivery | t CO2e",
        container_size="t | t/container",
        container_cost="money/container | money",
        container_co2="t CO2e/container | t CO2e",
        lead_time="periods",
    ),
}

_GREEN_BUDGET = {
    **_under("suppliers", supply=TONNES),
    **_under(
        "facilities",
        capacity=TONNES,
        capacity_per_tonne="ratio | t/t",
        handling_cost=PRICE,
        co2_per_tonne="t CO2e/t | t CO2e",
        zero_co2_investment=MONEY,
    ),
    **_under("customers", demand=TONNES),
    **_under("lanes", distance_km="km"),
}

KEY_UNITS = {"chain": _CHAIN, "network": _NETWORK, "sourcing": _SOURCING, "green-budget": _GREEN_BUDGET}


def dimensions(unit: str) -> tuple[int, int]:
    """The powers of mass and of money in a unit: 1 and 0 for `t/day`, -1 and 1 for `money/t`."""
    above, *below = (part.strip() for part in unit.split("|")[0].split("/"))
    return (above in _MASSES) - sum(part in _MASSES for part in below), int(above == MONEY)
