"""Small random networks that use every key, with recycle loops and lanes that run in circles."""

import itertools
import random

GOODS = ("a", "b", "c", "d")


def random_network(seed, hours=400):
    """Most have a plan. `hours` are those of a line that is meant to have room to spare."""
    draw = random.Random(seed)

    def number(low, high):
        return round(draw.uniform(low, high), 3)

    def maybe(chance, **keys):
        return keys if draw.random() < chance else {}

    def expansion(limit):
        return {"limit": limit, "cost": draw.choice([0, number(0, 9)]), "fixed_cost": draw.choice([0, number(0, 400)])}

    def recipe(site, product):
        others = [name for name in GOODS if name != product]
        inputs = {"ore": number(0.3, 1), **maybe(0.7, steam=number(0.1, 1))}
        inputs |= {name: number(0.05, 0.4) for name in draw.sample(GOODS, draw.choice([0, 1, 1, 2]))}
        keys = {"line": site, "product": product, "rate": number(0.5, 4), "inputs": inputs, "cost": number(1, 60)}
        keys |= {"co2": {"co2": number(0, 1), "methane": number(0, 0.01)}} | maybe(0.4, waste={"tip": number(0, 0.2)})
        if draw.random() < 0.5:
            coproduct, share = draw.choice([*others, "steam"]), draw.choice([0, 1, number(0, 1)])
            keys["coproducts"] = {coproduct: number(0.05, 0.5)}
            keys |= maybe(0.4, shares={product: round(1 - share, 3), coproduct: share})
        keys |= maybe(0.3, fixed_cost=number(0, 900), scale_up_cost=number(0, 300), waste_fixed_cost=number(0, 50))
        keys |= maybe(0.25, minimum_lot=number(5, 60))
        return keys | maybe(0.2, maximum_lot=number(60, 90), **maybe(0.6, expansion=expansion(80)))

    def lane(origin, to, **keys):
        keys |= {"from": origin, "to": to, "cost": number(0, 15), "co2": number(0, 0.1)}
        keys |= maybe(0.3, mode="truck", distance=number(0, 300)) | maybe(0.15, capacity=number(20, 200))
        return keys | maybe(0.25, hours=number(1, 40)) | maybe(0.15, fixed_cost=number(0, 300))

    sites = {f"s{n}": maybe(0.3, capacity=number(50, 300), **maybe(0.7, expansion=expansion(200))) for n in range(3)}
    sites["s2"] |= maybe(0.6, build={"cost": number(0, 9000), "co2": number(0, 200), "years": 10})
    lines = {name: {"site": name, "hours": hours} for name in sites}
    lines["s1"] |= maybe(0.4, hours=draw.choice([0, 30]), expansion=expansion(100))
    recipes = {f"{product}_{site}": recipe(site, product) for product in GOODS for site in draw.sample(list(sites), 2)}
    recipes["boil"] = {"line": "s0", "product": "steam", "rate": 9, "inputs": {"ore": 0.1}, "co2": number(0, 0.5)}
    lanes = [lane(supplier, site) for supplier in ("mine", "grid") for site in sites]
    for origin, to in itertools.permutations(sites, 2):
        if draw.random() < 0.8:
            lanes.append(lane(origin, to, **maybe(0.2, materials=draw.sample([*GOODS, "steam"], 3))))
    lanes += [lane(site, market) for site in sites for market in ("east", "west")]
    policies = [{}, {}, {"tax": 40}, {"cap": 400}, {"cap": 200, "trade_price": 30}, {"cap": 250, "offset_price": 90}]
    return {
        "format": 1,
        "kind": "network",
        "name": f"Random network {seed}",
        "policy": draw.choice(policies),
        "materials": {name: maybe(0.5, surplus="burner") for name in GOODS}
        | {"ore": {}, "steam": {"utility": True, **maybe(0.5, surplus="vent")}},
        "treatments": {"vent": {}, "tip": {"method": "landfill", "cost": 9}, "burner": {"co2": 0.7, "cost": 4}},
        "modes": {"truck": {"cost": 0.05, "co2": 0.0001}},
        "sites": sites,
        "suppliers": {"mine": {}, "grid": {}},
        "markets": {"east": {}, "west": {}},
        "lines": lines,
        "recipes": recipes,
        "offers": [
            {"supplier": "mine", "material": "ore", "price": number(5, 50), "co2": number(0, 1)},
            {"supplier": "grid", "material": "steam", "price": number(5, 30), "co2": number(0, 1)},
            {"supplier": "mine", "material": draw.choice(GOODS), "price": number(50, 150), "co2": 1, "capacity": 25},
        ],
        "demand": [
            {"market": market, "material": material, "quantity": number(5, 70), "price": draw.choice([0, 200])}
            for market in ("east", "west")
            for material in draw.sample(GOODS, 2)
        ],
        "lanes": lanes,
    }
