"""Results to draw, and a way to read their pages without a browser."""

import gzip
import re
from html import unescape
from html.parser import HTMLParser
from pathlib import Path

import yaml

import carbonwake
from scenarios import bundled

HEADER = "day,action,asset,option,to,amount\n"
ODD_NAMES = {
    "town": "<script>alert(1)</script>",
    "mill": "_hidden",
    "boreas": "$x_1$ & $\\bad{",
    "north": "東京港",
    "south": "ميناء <b>",
    "reactor": "मुंबई </svg>",
    "hot": "{{ 7*7 }} 🔥",
    "slow": "_eco'",
}


def sample(name, **settings):
    """A bundled example under its own plan."""
    (plan,) = bundled.sample_plan(bundled.examples()[name])
    return carbonwake.simulate(name, plan, **settings)


def simulated(folder, scenario, rows=""):
    (folder / "chain.yaml").write_text(yaml.safe_dump({"format": 1, **scenario}, sort_keys=False), "utf-8")
    (folder / "plan.csv").write_text(HEADER + rows, "utf-8")
    return carbonwake.simulate(folder / "chain.yaml", folder / "plan.csv")


def year(folder):
    packed = Path(__file__).parents[1] / "sim" / "cases" / "global-plan.csv.gz"
    (folder / "plan.csv").write_bytes(gzip.decompress(packed.read_bytes()))
    return carbonwake.simulate("global", folder / "plan.csv")


def tramp():
    """Two holds on a map, with dates, a contract, a credit and a negative CI."""
    case = Path(__file__).parents[1] / "cases" / "tramp"
    places = {"green": [36, -6], "grey": [38.7, -9.4], "port": [43.4, -8.4]}
    settings = {f"tanks.{tank}.position": position for tank, position in places.items()}
    settings |= {"start": "2027-01-25", "tanks.port.material": "hvo", "tanks.green.initial_ci": -3}
    settings["markets.works.contract"] = {"per": "month", "min": 2000, "shortfall_cost": 3}
    settings["markets.works.credit"] = {"benchmark": "80 g/MJ", "price": 10}
    return carbonwake.simulate(case / "two-holds.yaml", case / "two-holds-plan.csv", set=settings)


def oddly_named(folder):
    """The milk run, on a map, with names that HTML, Jinja or matplotlib might take for code."""

    def renamed(value):
        if isinstance(value, dict):
            return {renamed(key): renamed(entry) for key, entry in value.items()}
        return [renamed(entry) for entry in value] if isinstance(value, list) else ODD_NAMES.get(value, value)

    source = bundled.examples()["milk-run"]
    scenario = yaml.safe_load(source.read_text("utf-8")) | {"name": "</title><img src=x> " + "long" * 40}
    for tank, position in {"source": [37.8, -122.4], "north": [35.4, 139.8], "south": [34.6, 135.3]}.items():
        scenario["tanks"][tank]["position"] = position
    rows = bundled.sample_plan(source)[0].read_text("utf-8").splitlines()[1:]
    return simulated(folder, renamed(scenario), "\n".join(",".join(renamed(row.split(","))) for row in rows))


def pooled(folder, markets=100):
    """One day, with two tanks for each market. Market n buys 10 t at a CI of n / 10, under a limit of 9."""
    numbers = range(1, markets + 1)
    scenario = {
        "days": 1,
        "tanks": {f"{end}{n}": {"capacity": 0} for n in numbers for end in ("in", "out")},
        "supplies": {f"s{n}": {"tank": f"in{n}", "ci": n / 10, "price": 1} for n in numbers},
        "links": {f"l{n}": {"from": f"in{n}", "to": f"out{n}"} for n in numbers},
        "markets": {f"m{n}": {"tank": f"out{n}", "demand": 10, "price": 3, "ci_limit": 9} for n in numbers},
    }
    return simulated(
        folder, scenario, "".join(f"1,buy,s{n},,,10\n1,move,l{n},,,10\n1,sell,m{n},,,10\n" for n in numbers)
    )


def plot_texts(html):
    return [unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)</text>", html)]


def captions(html):
    return [unescape(text) for text in re.findall(r"<figcaption>([^<]*)", html)]


def tags(html):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, _: found.append(tag)
    parser.feed(html)
    return found
