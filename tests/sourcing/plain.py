"""The sourcing model written out in full, with nothing left out in advance: the tests' second opinion."""

import math

import highspy


def optimum(case, minimize="cost", limit=None, relaxed=False):
    """The least cost or CO2 of a scenario given as a dict, or None where it has no plan."""
    periods, product, storage = case["periods"], case.get("product", {}), case.get("storage", {})
    decay, life = product.get("decay", [0]), product.get("shelf_life", math.inf)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    whole = highs.addVariable if relaxed else highs.addIntegral

    def at(owner, key, period):
        value = owner.get(key, 0)
        return value[period % periods] if isinstance(value, list) else value

    def survival(ages):
        return math.prod(1 - decay[min(age, len(decay) - 1)] for age in ages)

    zero = highs.addVariable(0, 0)
    totals, served = {"cost": 1 * zero, "co2": 1 * zero}, [1 * zero for _ in range(periods)]
    for supplier in case["suppliers"].values():
        lead = supplier.get("lead_time", 0)
        keep = [survival(range(lead * supplier.get("refrigerated", False), lead + n)) for n in range(periods)]
        for t in range(periods):
            made, boxes, shipped = whole(0, 1), whole(0), 1 * zero
            for n in (n for n in range(periods if case.get("repeating") else periods - t) if lead + n <= life):
                x = highs.addVariable(0)
                shipped, served[(t + n) % periods] = shipped + x, served[(t + n) % periods] + keep[n] * x
                highs.addConstr(keep[n] * x <= at(case, "demand", t + n) * made)
                for key in totals:
                    totals[key] += sum(keep[m] * at(storage, key, t + m) for m in range(n)) * x
            if "container_size" in supplier:
                highs.addConstr(shipped <= supplier["container_size"] * boxes)
                highs.addConstr(made <= boxes)
            for key in totals:
                for name, amount in (("unit", shipped), ("order", made), ("container", boxes)):
                    totals[key] += at(supplier, f"{name}_{key}", t) * amount
    for period, supplied in enumerate(served):
        highs.addConstr(supplied == at(case, "demand", period))
    policy, co2 = case.get("policy", {}), totals["co2"]
    totals["cost"] += policy.get("tax", 0) * co2
    if "trade_price" in policy:
        totals["cost"] += policy["trade_price"] * (co2 - policy["cap"])
    elif "cap" in policy:
        offsets = highs.addVariable(0, math.inf if "offset_price" in policy else 0)
        highs.addConstr(co2 - offsets <= policy["cap"])
        totals["cost"] += policy.get("offset_price", 0) * offsets
    if limit is not None:
        highs.addConstr(co2 <= limit)
    highs.minimize(totals[minimize])
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
