"""Values as planners type them: fixed words in any case, lists with semicolons, and numbers with their unit."""

import csv
import io

import pytest

import carbonwake
from tests.scenarios.test_tables import HEAD, read, refusal

PORTS = HEAD + "tanks: {a: , rotterdam: , hamburg: , l'orient: , 'x; y': }\n"
PORTS += "sea_distances: [{from: a, to: rotterdam, miles: 9}, {from: a, to: hamburg, miles: 9},"
PORTS += " {from: rotterdam, to: hamburg, miles: 9}]\n"
SHIP = {"name": "s", "capacity": 10, "speeds.eco.knots": 10}
TRAMP = SHIP | {"loads_at": "a", "drops_at": "hamburg", "at": "a"}


@pytest.fixture
def with_row(write):
    """A scenario in which one section is a table of this one row."""

    def scenario(section, row, delimiter=","):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([row, row.values()])
        write(text.getvalue(), "table.csv")
        return write(PORTS), f"{section}={{table: table.csv}}"

    return scenario


@pytest.mark.parametrize("spelt", [str.upper, str.title, lambda word: word.replace("_", " ").replace("-", " ")])
@pytest.mark.parametrize(
    ("example", "setting", "word"),
    [
        ("one-port", "markets.*.ci_average=<>", "month"),
        ("one-port", "markets.*.contract={per: <>, min: 1}", "quarter"),
        ("milk-run", "voyage_allocation=<>", "tonne_mile"),
        ("milk-run", "policy.covers={<>: 0.5}", "ships"),
        ("milk-run", "surprises=[{day: 1, key: tanks.north.<>, value: 0}]", "berths"),
        ("resin", "treatments.dump={method: <>}", "landfill"),
        ("quarry", "baseline=<>", "budget"),
    ],
)
def test_a_fixed_word_may_be_in_any_case(example, setting, word, spelt):
    assert read(example, setting.replace("<>", spelt(word))) == read(example, setting.replace("<>", word))


def test_so_may_the_kind_a_cell_and_the_decimal_mark(write, with_row):
    assert read(write("format: 1\nextends: quarry\nkind: Green Budget")) == read("quarry")
    path, _ = with_row("markets", {"name": "m", "tank": "a", "ci_average": "MONTH", "demand": "1,250"})
    market = read(path, "markets={table: table.csv, decimal: Comma}").markets["m"]
    assert (market.ci_average, market.demand) == ("month", 1.25)


def test_so_may_the_words_of_flags():
    result = carbonwake.run("mill", method="MILP", minimize="CO2")
    assert (result.summary["method"], result.summary["minimize"]) == ("milp", "co2")


def test_a_word_that_is_not_on_the_list_is_still_refused():
    assert "'quarter', 'year' or 'horizon', but is 'Week'" in refusal("one-port", "markets.*.ci_average=Week")


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    ("cell", "ports"),
    [
        ("rotterdam; hamburg", ("rotterdam", "hamburg")),
        ("Rotterdam;Hamburg;", ("rotterdam", "hamburg")),
        ("rotterdam\nhamburg", ("rotterdam", "hamburg")),
        ("rotterdam,\nhamburg", ("rotterdam", "hamburg")),
        ("l'orient; hamburg; l'orient", ("l'orient", "hamburg", "l'orient")),
        ("'x; y'; hamburg", ("x; y", "hamburg")),
        ("[x; y, hamburg]", ("x; y", "hamburg")),
    ],
)
def test_semicolons_and_lines_part_a_list(with_row, cell, ports, delimiter):
    assert read(*with_row("ships", TRAMP | {"drops_at": cell}, delimiter)).ships["s"].drops_at == ports


@pytest.mark.parametrize(
    ("cell", "routes"),
    [
        ("rotterdam", (("rotterdam",),)),
        ("rotterdam; hamburg", (("rotterdam",), ("hamburg",))),
        ("rotterdam; rotterdam, hamburg", (("rotterdam",), ("rotterdam", "hamburg"))),
        ("[rotterdam]; [rotterdam, hamburg]", (("rotterdam",), ("rotterdam", "hamburg"))),
        ("[rotterdam], [rotterdam, hamburg]", (("rotterdam",), ("rotterdam", "hamburg"))),
        ("[[rotterdam], [hamburg]]", (("rotterdam",), ("hamburg",))),
    ],
)
def test_semicolons_part_routes_and_commas_their_stops(with_row, cell, routes):
    assert read(*with_row("ships", SHIP | {"home": "a", "routes": cell})).ships["s"].routes == routes


def test_two_ports_that_may_be_one_route_or_two_are_refused(with_row):
    assert "must be a list" in refusal(*with_row("ships", SHIP | {"home": "a", "routes": "rotterdam, hamburg"}))


def test_semicolons_part_numbers_and_maps_too(with_row):
    path, setting = with_row("tanks", {"name": "a", "position": "51,95; 4,1"})
    assert read(path, setting, "sea_distances=null").tanks["a"].position == (51.95, 4.1)
    plant = read(*with_row("plants", {"name": "p", "modes.on.outputs": "a: 0.5; hamburg: 0.25"})).plants["p"]
    assert plant.modes["on"].outputs == {"a": 0.5, "hamburg": 0.25}


@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        ("boil_off", "0.4%/day", 0.004),
        ("boil_off", "0,4 % per day", 0.004),
        ("boil_off", "2.8%/week", 0.004),
        ("capacity", "25 000 t", 25_000),
        ("capacity", "25 kt", 25_000),
        ("port_days", "48 h", 2),
        ("hold_co2", "500 kg CO2e", 0.5),
    ],
)
def test_a_number_may_carry_its_unit_in_a_cell_or_in_yaml(with_row, key, written, value):
    in_cell = read(*with_row("ships", TRAMP | {key: written}))
    in_yaml = read(*with_row("ships", TRAMP), f"ships.s.{key}={written}")
    assert getattr(in_cell.ships["s"], key) == getattr(in_yaml.ships["s"], key) == pytest.approx(value)


def test_a_cells_own_unit_is_not_converted_again_by_its_heading(with_row):
    assert read(*with_row("ships", TRAMP | {"boil_off (%/day)": "0.4%/day"})).ships["s"].boil_off == 0.004


@pytest.mark.parametrize(
    ("key", "written"),
    [("boil_off", "12%/month"), ("capacity", "5 m3"), ("capacity", "5 Mt"), ("capacity", "5k"), ("day_cost", "5 EUR")],
)
def test_a_unit_that_would_take_a_guess_is_refused(with_row, key, written):
    assert "must be a number" in refusal(*with_row("ships", TRAMP | {key: written}))
    assert "must be a number" in refusal(*with_row("ships", TRAMP), f"ships.s.{key}={written}")


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    "cells",
    [
        {"capacity": "4.500", "boil_off": "0,4%/day"},
        {"capacity": "4.500", "port_days": "2,0 days"},
        {"capacity": "4.500 t", "boil_off": "0,4 % per day"},
        {"capacity": "4,500", "boil_off": "0.4%/day"},
    ],
)
def test_a_number_with_its_unit_shows_the_decimal_mark_of_its_table(with_row, cells, delimiter):
    assert read(*with_row("ships", TRAMP | cells, delimiter)).ships["s"].capacity == 4500
