"""Files as planners keep them: names in another case, full-width digits, empty tables, and workbooks' traps."""

import datetime
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import carbonwake
from scenarios.chain.plan import Step, read_plan
from scenarios.sourcing.orders import read_orders
from tests.scenarios.test_tables import HEAD, read, refusal

CASES = Path(__file__).parent / "cases"
FULL_WIDTH = {code: code + 0xFEE0 for code in b"0123456789.-/()"}


@pytest.mark.parametrize(
    ("example", "setting"),
    [
        ("milk-run", "markets.town.tank=<town>"),
        ("milk-run", "ships.boreas.routes=[[<north>], [<north>, <south>]]"),
        ("milk-run", "plants.reactor.modes.hot.outputs={<product>: 0.6, <slag>: 0.2}"),
        ("milk-run", "plants.reactor.running=<hot>"),
        ("milk-run", "surprises=[{day: 1, ship: <boreas>, delay: 1}]"),
        ("milk-run", "uncertainty=[{key: plants.<reactor>.modes.<hot>.co2, sd: 0.1}]"),
        ("milk-run", "markets.<town>.price=1"),
        ("resin", "lanes.0={from: <refinery>, to: <coast>, co2: {<methane>: 1}}"),
        ("quarry", "lanes.0.to=<north>"),
    ],
)
def test_a_name_in_another_case_is_that_entity(example, setting):
    parts = setting.replace(">", "<").split("<")
    shouted = "".join(part.upper() if position % 2 else part for position, part in enumerate(parts))
    assert read(example, shouted) == read(example, "".join(parts))


def test_a_name_in_full_width_letters_is_that_entity():
    typed = "".join(chr(ord(letter) + 0xFEE0) for letter in "Town")
    assert read("milk-run", f"markets.town.tank={typed}") == read("milk-run")


def test_a_name_that_could_be_either_of_two_entities_is_refused(write):
    path = write(HEAD + "tanks: {north: , North: }\nmarkets: {m: {tank: NORTH}}")
    assert "'NORTH' is not among the tanks" in refusal(path)
    assert read(path, "markets.m.tank=North").markets["m"].tank == "North"


def test_a_plan_may_have_names_in_another_case(write):
    plan = write("day,action,asset,option,to,amount\n1,Sail,Boreas,SLOW,North,600\n", "plan.csv")
    orders = write("supplier,arrival_period,tonnes_shipped\nFar_Rail,1,5\n", "orders.csv")
    assert read_plan(plan, read("milk-run")) == (Step(1, "sail", "boreas", "slow", "north", 600),)
    assert read_orders(orders, read("mill"))[0].supplier == "far_rail"


def test_full_width_digits_are_digits(write):
    write("date,m(kg)\n2027/03/01,1500\n2027-03-02,2.5\n2027-03-03,0\n".translate(FULL_WIDTH), "demand.csv")
    text = "format: 1\ndays: 3\nstart: 2027-03-01\ntanks: {a: {capacity: 12.5}}\n".translate(FULL_WIDTH)
    chain = read(write(text + "markets: {m: {tank: a, demand: {table: demand.csv, column: m}}}"))
    assert (chain.tanks["a"].capacity, chain.markets["m"].demand) == (12.5, (1.5, 0.0025, 0))


def test_a_table_with_no_rows_gets_a_warning(write):
    table = write("name,tank,demand\n,,t/day\n", "markets.csv")
    warnings = carbonwake.check("milk-run", set=f"markets={{table: {table}}}").warnings
    assert f"{table}: has a header but no rows, so there are no markets" in warnings


@pytest.mark.parametrize(
    ("example", "header"), [("blend", "day,action,asset,amount"), ("mill", "supplier,arrival_period,tonnes_shipped")]
)
def test_a_plan_with_no_rows_gets_a_warning(write, example, header):
    plan = write(header, "plan.csv")
    assert f"{plan}: has a header but no rows, so the plan does nothing" in carbonwake.simulate(example, plan).warnings


def test_a_text_formula_with_no_stored_value_is_refused(cli):
    ran = cli("run", CASES / "uncalculated-text-formula.yaml")
    assert ran.status == 2
    assert "sheet markets, row 2, column ci_limit: holds a formula that was never calculated" in ran.stderr


def test_a_formula_that_was_calculated_to_empty_text_is_blank(tmp_path, write):
    changes = {b' fullCalcOnLoad="1"': b"", b"<f>2*0.5</f>": b'<f>""</f><v></v>'}  # as Excel saves it
    name = "uncalculated-text-formula.xlsx"
    with zipfile.ZipFile(CASES / name) as source, zipfile.ZipFile(tmp_path / name, "w") as saved:
        for part in source.namelist():
            xml = source.read(part)
            for old, new in changes.items():
                xml = xml.replace(old, new)
            saved.writestr(part, xml)
    (market,) = read(write((CASES / name).with_suffix(".yaml").read_text())).markets.values()
    assert (market.price, market.ci_limit) == (100, None)


def test_unformatted_dates_in_a_workbook_of_1904_are_not_four_years_off():
    assert carbonwake.run(CASES / "dates-from-1904.yaml").cost == pytest.approx(-3600)


@pytest.mark.parametrize("shown", ["General", "dd/mm/yyyy"])
def test_a_workbook_of_1904_gives_the_right_date_in_an_entity_and_in_a_plan(tmp_path, shown):
    path, date = tmp_path / "old-mac.xlsx", datetime.date(2027, 3, 2)
    with xlsxwriter.Workbook(path, {"date_1904": True, "default_date_format": shown}) as book:
        supplies, plan = book.add_worksheet("supplies"), book.add_worksheet("plan")
        supplies.write_row(0, 0, ["name", "tank", "contract.per", "contract.from"])
        supplies.write_row(1, 0, ["works", "source", "month", date])
        plan.write_row(0, 0, ["date", "action", "asset", "amount"])
        plan.write_row(1, 0, [date, "buy", "works", 5])
    chain = read("milk-run", f"supplies={{table: {path}}}")
    assert (chain.supplies["works"].contract.counts_from, read_plan(path, chain)[0].day) == (date, 2)


def test_a_newer_kind_of_error_among_the_notes_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "plain.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "tank", "notes"])
        sheet.write_row(1, 0, ["shop", "town"])
        sheet.write_formula(1, 2, "=A1:A9", None, "#REF!")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as source, zipfile.ZipFile(tmp_path / "spill.xlsx", "w") as saved:
        for part in source.namelist():
            saved.writestr(part, source.read(part).replace(b"#REF!", b"#SPILL!"))
    assert list(read("milk-run", f"markets={{table: {tmp_path / 'spill.xlsx'}}}").markets) == ["shop"]
