"""Writes two full-size synthetic networks: `python -m benchmarks.large_networks FOLDER`.

Capacities are sized from a plan that splits the work evenly, so both are feasible.
"""

import csv
import functools
import json
import operator
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

random = np.random.RandomState()  # this generator gives the same numbers in every numpy version
MODES = (
    "modes: {truck: {cost: 0.07, co2: 0.000062}, rail: {cost: 0.04, co2: 0.000022}, ship: {cost: 0.008, co2: 0.00001}}"
)


def number(low, high):
    return round(float(random.uniform(low, high)), 4)


def pick(items, count):
    return [items[i] for i in random.permutation(len(items))[:count]]


def names(stem, count):
    return [f"{stem}_{i + 1}" for i in range(count)]


def write(folder, name, head, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    text = ["# Synthetic data.", "format: 1", "kind: network", f"name: {name}", MODES, head]
    for part, rows in tables.items():
        text.append(f"{part}: {{table: {name}_{part}.csv}}")
        with open(folder / f"{name}_{part}.csv", "w", newline="") as file:
            out = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
            out.writeheader()
            out.writerows(
                {k: json.dumps(v) if isinstance(v, (dict, list, bool)) else v for k, v in row.items()} for row in rows
            )
    (folder / f"{name}.yaml").write_text("\n".join(text) + "\n")


def lane(place, a, b, timed=False, **more):
    distance = int(np.hypot(*(place[a] - place[b]))) + 30
    mode, speed = ("truck", 50) if distance < 1200 else ("rail", 25) if distance < 3000 else ("ship", 20)
    return {
        "from": a,
        "to": b,
        "mode": mode,
        "distance": distance,
        **({"hours": distance // speed + 4} if timed else {}),
        **more,
    }


def grids(dirt, utilities):
    """One utility supplier per site: the dirtier, the cheaper."""
    offers = [
        {"supplier": f"grid_{s}", "material": u, "price": round(price * (1.4 - d), 2), "co2": round(co2 * d, 4)}
        for s, d in dirt.items()
        for u, (price, co2) in utilities.items()
    ]
    return offers, [{"from": f"grid_{s}", "to": s} for s in dirt]


def large_chain(folder):
    centre = {"north_america": (0, 0), "europe": (7000, 1000), "latin_america": (2000, -6000), "asia": (15000, -1000)}
    sites, suppliers, markets, raws = names("site", 20), names("supplier", 40), names("market", 24), names("raw", 150)
    region = dict(
        zip(sites, ["north_america"] * 8 + ["europe"] * 6 + ["latin_america"] * 3 + ["asia"] * 3, strict=False)
    )
    region.update({n: list(centre)[i % 4] for i, n in enumerate(suppliers + markets)})
    place = {n: centre[r] + random.uniform(-700, 700, 2) for n, r in region.items()}
    dirt = {
        s: {"north_america": 0.45, "europe": 0.2, "latin_america": 0.55, "asia": 0.8}[region[s]] + number(-0.15, 0.15)
        for s in sites
    }
    levels, extras = [names(f"stage{k}", 50) for k in range(1, 5)] + [names("product", 30)], names("coproduct", 50)
    demand = [
        {"market": k, "material": p, "quantity": int(number(200, 3000)), "price": int(number(2200, 3200))}
        for p in levels[4]
        for k in pick(markets, 8)
    ]
    line_site = {n: sites[i % 20] for i, n in enumerate(names("line", 230))}
    slots, need, recipes = pick(list(line_site), 230) + pick(list(line_site), 150), Counter(), []
    for row in demand:
        need[row["material"]] += row["quantity"]
    for k in range(4, -1, -1):
        below = levels[k - 1] if k else raws[:50]
        for i, p in enumerate(levels[k]):
            ways = 3 if k == 4 else 2 if i < (23, 23, 22, 22)[k] else 1
            feeds = list(
                dict.fromkeys([below[i], below[(i + 30) % 50], raws[50 + (i + 50 * k) % 100], *pick(extras, i % 2)])
            )
            for way in range(ways):
                line, inputs = slots.pop(), {m: round(number(1.02, 1.12) / len(feeds), 4) for m in feeds}
                recipes.append(
                    {
                        "name": f"{p}_way{way + 1}",
                        "line": line,
                        "product": p,
                        "rate": need[p] / ways,
                        "cost": number(5, 40),
                        "co2": number(0.05, 0.45),
                        "inputs": {**inputs, "power": number(0.2, 0.9), "steam": number(0.2, 1)},
                    }
                )
                if (k < 4 and i % 4 == k) or (k == 4 and i < 2):
                    recipes[-1]["coproducts"] = {extras[i]: number(0.03, 0.1)}
                for m, q in inputs.items():
                    need[m] += q * need[p] / ways
    sharing = Counter(r["line"] for r in recipes)
    for r in recipes:  # the even plan fills each line to between 40 % and 70 %
        r["rate"] = round(r["rate"] * sharing[r["line"]] / 8000 / number(0.4, 0.7), 5)
    offers, lanes = grids(dirt, {"power": (90, 1), "gas": (30, 0.08)})
    for m in raws + extras:
        price, co2 = number(300, 1100), number(0.6, 2)
        for s in pick(suppliers, 2):
            green = number(0, 0.15)
            offers.append(
                {
                    "supplier": s,
                    "material": m,
                    "price": round(price * (1 + green), 2),
                    "co2": round(co2 * (1 - green), 4),
                    "capacity": int(need[m] * 0.9) + 10,
                }
            )
    makers, users, carried = defaultdict(list), defaultdict(list), defaultdict(set)
    for o in offers[40:]:
        makers[o["material"]].append(o["supplier"])
    for row in demand:
        users[row["material"]].append(row["market"])
    for r in recipes:
        for m in [r["product"], *r.get("coproducts", {})]:
            makers[m].append(line_site[r["line"]])
        for m in r["inputs"]:
            users[m].append(line_site[r["line"]])
    for m in makers:
        for pair in ((a, b) for a in makers[m] for b in users[m] if a != b):
            carried[pair].add(m)
    lanes += [lane(place, a, b, materials=sorted(ms)) for (a, b), ms in carried.items()]
    line_site.update({f"boiler_{s}": s for s in sites})
    recipes += [
        {
            "name": f"steam_{s}",
            "line": f"boiler_{s}",
            "product": "steam",
            "rate": 200,
            "cost": 2,
            "co2": round(0.1 + 0.3 * dirt[s], 4),
            "inputs": {"gas": 1.15},
        }
        for s in sites
    ]
    write(
        folder,
        "large_chain",
        "treatments: {burner: {method: combustion, carbon: 0.3, cost: 40}}",
        materials=[{"name": m} for m in raws + functools.reduce(operator.iadd, levels, [])]
        + [{"name": m, "surplus": "burner"} for m in extras]
        + [{"name": u, "utility": True, "unit": "MWh"} for u in ("power", "gas", "steam")],
        sites=[{"name": s, "region": region[s]} for s in sites],
        markets=[{"name": k, "region": region[k]} for k in markets],
        suppliers=[{"name": s} for s in suppliers + [f"grid_{s}" for s in sites]],
        lines=[{"name": n, "site": s, "hours": 8000} for n, s in line_site.items()],
        recipes=recipes,
        offers=offers,
        demand=demand,
        lanes=lanes,
    )


def large_plants(folder):
    plants, suppliers, customers, raws = (
        names("plant", 7),
        names("supplier", 17),
        names("customer", 268),
        names("raw", 11),
    )
    starters, bases, products = names("starter", 6), names("base", 24), names("product", 270)
    place = {n: random.uniform(0, 2500, 2) for n in plants + suppliers + customers}
    dirt = dict(zip(plants, (0.5, 0.35, 0.25, 0.75, 0.1, 0.9, 0.55), strict=False))
    near = {c: sorted(plants, key=lambda s: np.hypot(*(place[s] - place[c])))[:4] for c in customers}
    makers = {
        p: pick(plants, 4 if p in products else 3) for p in starters + bases + products
    }  # 4 + 4 > 7: always a lane
    demand = [
        {"market": c, "material": p, "quantity": int(number(2, 14) ** 2)}
        for i, p in enumerate(products)
        for c in dict.fromkeys([customers[i % 268], *pick(customers, 7)])
    ]
    even, need, hours, made, recipes = Counter(), Counter(), Counter(), Counter(), []
    for row in demand:
        able = [s for s in near[row["market"]] if s in makers[row["material"]]]
        even.update({(row["material"], s): row["quantity"] / len(able) for s in able})
    for group, below, unit in (
        (products, bases, "blender"),
        (bases, starters, "reactor"),
        (starters, raws[:3], "reactor"),
    ):
        for i, p in enumerate(group):
            main, blend = number(0.8, 0.95) if group is products else number(0.2, 0.4), group is products
            inputs = {below[i % len(below)]: main, pick(raws[6:] if blend else raws[3:6], 1)[0]: round(1.02 - main, 4)}
            for s in makers[p]:
                quantity = even[p, s] if blend else need[p] / 3
                r = {
                    "name": f"{p}_{s}",
                    "line": f"{s}_{unit}_{i % 2 + 1}",
                    "product": p,
                    "rate": number(8, 20) if blend else number(4, 9),
                    "inputs": {**inputs, "energy": round((0.1 if blend else 1) * (0.7 + dirt[s]), 4)},
                    "cost": round(number(20, 30) * (1.5 - dirt[s]), 2),
                    "co2": 0 if blend else number(0.02, 0.08),
                    "waste": {"sewer": number(0.2, 2), pick(["tip", "incinerator"], 1)[0]: number(0.002, 0.02)},
                    "fixed_cost": int(number(200, 900) * (1 if blend else 5)),
                    "waste_fixed_cost": int(number(20, 150)),
                    "scale_up_cost": int(number(1000, 4000)) * (number(0, 1) < 0.25),
                    "minimum_lot": int(min(20 if blend else 200, quantity)),
                }
                recipes.append(r)
                hours[r["line"]] += quantity / r["rate"]
                made[s] += quantity
                need.update({m: q * quantity for m, q in inputs.items()})
    offers, lanes = grids(dirt, {"energy": (70, 1)})
    offers += [
        {"supplier": suppliers[(3 * i + j) % 17], "material": m, "co2": 0, "capacity": int(need[m] * 0.6) + 1}
        for i, m in enumerate(raws)
        for j in range(3)
    ]  # raw material price and co2 are left at 0: equal everywhere
    lanes += [lane(place, a, b, True) for a in suppliers for b in plants] + [
        lane(place, s, c, True) for c in customers for s in near[c]
    ]
    lanes += [
        lane(place, a, b, True, materials=starters + bases + (products if b == "plant_2" else []))
        for a in plants
        for b in plants
        if a != b
    ]  # plant_2 is also a hub for finished goods
    write(
        folder,
        "large_plants",
        "treatments: {sewer: {method: wastewater, cost: 2}, tip: {method: landfill, cost: 45},\n"
        "             incinerator: {method: combustion, carbon: 0.18, cost: 120}}",
        materials=[{"name": m} for m in raws + starters + bases + products]
        + [{"name": "energy", "utility": True, "unit": "MWh"}],
        sites=[{"name": s, "capacity": int(made[s] * 1.6)} for s in plants],
        markets=[{"name": c} for c in customers],
        suppliers=[{"name": s} for s in suppliers + [f"grid_{s}" for s in plants]],
        lines=[{"name": n, "site": n[:7], "hours": int(h * 2.2) + 1} for n, h in hours.items()],
        recipes=recipes,
        offers=offers,
        demand=demand,
        lanes=lanes,
    )


def write_both(folder):
    random.seed(7)
    large_chain(folder)
    large_plants(folder)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_both(Path(sys.argv[1]))
