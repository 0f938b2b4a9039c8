"""A unit that a table states is converted, or refused by name. It is never ignored."""

import pytest
import xlsxwriter

from carbonwake.kinds import KINDS, schema_of
from scenarios.chain.plan import read_plan
from scenarios.errors import InputError
from scenarios.reader import load
from scenarios.shapes import Shape
from scenarios.sourcing.orders import read_orders
from scenarios.tables.units import convert

HEAD = "format: 1\ndays: 2\nstart: 2027-03-01\ntanks: {a: {material: hydrogen}, b: }\n"


@pytest.fixture
def section(write):
    """What a table makes of a section of a small chain."""

    def read(name, table):
        write(table, "table.csv")
        return getattr(load(write(HEAD + f"{name}: {{table: table.csv}}"), (), schema_of).scenario, name)

    return read


@pytest.fixture
def daily(write):
    """What a table's column makes of a market's key."""

    def read(key, table, column="m"):
        write(table, "daily.csv")
        text = HEAD + f"markets: {{m: {{tank: a, {key}: {{table: daily.csv, column: {column}}}}}}}"
        return getattr(load(write(text), (), schema_of).scenario.markets["m"], key)

    return read


@pytest.mark.parametrize(
    ("kind", "key", "stated", "factor"),
    [
        ("chain", "markets.*.demand", "tonnes per day", 1),
        ("chain", "markets.*.demand", "MT", 1),
        ("chain", "markets.*.demand", "kg H2/h", 0.024),
        ("chain", "markets.*.demand", "kt/week", 1000 / 7),
        ("chain", "markets.*.demand", "'000 t", 1000),
        ("chain", "markets.*.price", "€/kg", 1000),
        ("chain", "markets.*.price", "kUSD/t", 1000),
        ("chain", "markets.*.ci_limit", "kgCO₂e/t", 0.001),
        ("chain", "markets.*.ci_limit", "kg CO2-eq/kg H2", 1),
        ("chain", "markets.*.ci_limit", "g CO2e/kWh", 1 / 3.6),
        ("chain", "tanks.*.holding_cost", "EUR per t and day", 1),
        ("chain", "tanks.*.loss", "%/day", 0.01),
        ("chain", "tanks.*.port_fee", "$m", 1e6),
        ("chain", "sea_distances.0.miles", "km", 1 / 1.852),
        ("chain", "sea_distances.0.miles", "miles", 1),
        ("chain", "roads.0.km", "miles", 1.609344),
        ("chain", "roads.0.hours", "min", 1 / 60),
        ("chain", "ships.*.speeds.*.knots", "kt", 1),
        ("chain", "ships.*.speeds.*.knots", "km/h", 1 / 1.852),
        ("chain", "ships.*.speeds.*.laden_co2", "kg/km", 0.001852),
        ("chain", "materials.*.lhv", "kWh/kg", 3.6),
        ("network", "demand.0.quantity", "kt/a", 1000),
        ("network", "modes.*.co2", "g CO2e/tkm", 1e-6),
        ("sourcing", "suppliers.*.order_cost", "GBP/order", 1),
        ("green-budget", "lanes.0.distance_km", "nautical miles", 1.852),
    ],
)
def test_a_unit_has_its_factor(kind, key, stated, factor):
    shape = Shape(schema_of(kind)).at(*(int(word) if word.isdigit() else word for word in key.split(".")))
    assert convert(stated, shape.unit).factor == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_every_number_that_a_table_can_give_has_a_unit(kind):
    def lacking(shape, path, in_table):
        for key, part in shape.keys.items():
            if (part.row or part).record:
                yield from lacking(part.row or part, f"{path}{key}.", in_table or bool(part.row))
            elif (part.each or (in_table and part.holds_numbers)) and not part.unit:
                yield path + key

    assert set(lacking(Shape(schema_of(kind)), "", False)) <= {"surprises.value"}  # its unit is its row's


@pytest.mark.parametrize(
    "table",
    [
        "Name,Tank,Demand (kg/day),Price [EUR/t],CI limit (g/MJ)\nm,a,9,200,28.2\n",
        "Name,Tank,Demand,Price,CI limit\n,,kg/day,EUR/t,gCO2e/MJ\nm,a,9,200,28.2\n",
        "Name,Tank,Demand (kg/day),Price,CI limit\nunit,-,[kg/d],(€/kg),\nm,a,9,0.2,28.2 g/MJ\n",
        "Our markets\nName,Tank (name),Demand,Price,CI limit\n,,kg,,kg/t\nm,a,9,200,3384\nTotal,,9,,\n",
    ],
)
def test_a_unit_may_stand_in_the_heading_or_beneath_it(section, table):
    ((name, market),) = section("markets", table).items()
    assert (name, market.demand, market.price, market.ci_limit) == ("m", 0.009, 200, pytest.approx(3.384))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("demand (bbl/day)\nm,a,1", "row 1, column demand (bbl/day): the unit 'bbl/day' cannot be converted to t/day"),
        ("demand\n,,t/month\nm,a,1", "column demand: the unit 't/month' cannot be converted"),
        ("demand (EUR)\nm,a,1", "the unit 'EUR' cannot be converted"),
        ("demand (Mt)\nm,a,1", "'Mt' may be a tonne or a million"),
        ("demand (tons)\nm,a,1", "a ton may be metric, short or long"),
        ("demand (t)\n,,kg\nm,a,1", "has the unit 't', but 'kg' beneath it"),
        ("demand (t),demand (kg)\nm,a,1,1", "is the same as the column 'demand (t)'"),
        ('demand (kg)\nm,a,"[1, 2]"', "row 2, column demand (kg): holds several values"),
        ("demand\nm,a,kg\nn,a,1", "row 2, column demand: must be a number"),
        ("demand\nid,,-\nn,a,1", "row 2, column demand: must be a number"),
        ("price (EUR/t),excess_cost ($/t)\nm,a,1,1", "column excess_cost ($/t): is in USD, but"),
        ("ci_limit (g/MJ)\nm,b,1", "column ci_limit (g/MJ): markets.m.ci_limit: g/MJ needs the heating value"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_by_name(section, table, message):
    with pytest.raises(InputError) as error:
        section("markets", f"name,tank,{table}\n")
    assert message in str(error.value)


def test_a_daily_column_is_found_without_its_unit_and_converted(daily):
    assert daily("demand", "Day,M (kt)\n1,1\n2,2\n") == (1000, 2000)
    assert daily("demand", "Day,M (kt)\n1,1\n2,2\n", "M (kt)") == (1000, 2000)
    assert daily("demand", "Date,m\nyyyy-mm-dd,kg/h\n2027-03-01,1000\n2027-03-02,500\n") == (24, 12)
    assert daily("demand", "day,m (kt)\n,-\n1,1\n2,2\n") == (1000, 2000)
    assert daily("ci_limit", "day,m (g/MJ)\n1,10\n2,-20\n") == pytest.approx((1.2, -2.4))
    assert daily("ci_limit", "day,m\n1,10 g/MJ\n2,3\n") == pytest.approx((1.2, 3))


@pytest.mark.parametrize("unit", ["m3", "thousands", "kg feed", "bushels/day"])
def test_the_only_daily_column_cannot_slip_a_unit_through(daily, unit):
    with pytest.raises(InputError, match=f"the unit '{unit}' cannot be converted"):
        daily("demand", f"day,sales ({unit})\n1,1\n2,2\n", "null")


def test_brackets_with_no_unit_are_part_of_a_name(daily, write):
    assert daily("demand", "day,m (min),m (peak day)\n1,1,5\n2,2,6\n", "m (min)") == (1, 2)
    assert daily("demand", "day,m (min),m (peak day)\n1,1,5\n2,2,6\n", "m (peak day)") == (5, 6)
    write("name,modes.on.inputs.a (dry),modes.on.outputs.b (kg/t)\np,2,900\n", "plants.csv")
    scenario = write("format: 1\ndays: 1\ntanks: {a (dry): , b: }\nplants: {table: plants.csv}")
    mode = load(scenario, (), schema_of).scenario.plants["p"].modes["on"]
    assert (mode.inputs, mode.outputs) == ({"a (dry)": 2}, {"b": 0.9})


def test_a_percentage_is_divided_by_100_once(write, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "tanks.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "Loss\n(%)"])
        cells = [(5, "0.0"), ("5%", "@"), (0.05, "0%"), (0.05, "0.0%"), (5, '0"%"')]
        for line, (value, shown) in enumerate(cells, 1):
            sheet.write(line, 0, f"tank {line}")
            sheet.write(line, 1, value, book.add_format({"num_format": shown}))
    tanks = load(write("format: 1\ndays: 1\ntanks: {table: tanks.xlsx}"), (), schema_of).scenario.tanks
    assert [tank.loss for tank in tanks.values()] == [0.05] * 5


def test_a_cell_may_give_a_day_as_a_date(section):
    assert section("arrivals", "tank,day,amount\na,02.03.2027,5\n")[0].day == 2


def test_plans_take_units_too(write):
    chain, mill = (load(name, (), schema_of).scenario for name in ("milk-run", "mill"))
    plan = write("Day,Action,Asset,Amount (kg)\n1,buy,works,2500\n", "plan.csv")
    orders = write("supplier,arrival_period,tonnes_shipped\n,,kt\nfar_rail,1,0.2\n", "orders.csv")
    assert (read_plan(plan, chain)[0].amount, read_orders(orders, mill)[0].tonnes) == (2.5, 200)
    with pytest.raises(InputError, match="the unit 'm3' cannot be converted to t"):
        read_plan(write("Day,Action,Asset,Amount (m3)\n1,buy,works,2500\n", "plan.csv"), chain)


def test_a_holds_carbon_is_a_mass_and_not_a_rate(write):
    chain = "format: 1\ndays: 2\ntanks: {a: , b: }\nsea_distances: [{from: a, to: b, miles: 9}]\nships: {table: t.csv}"
    columns, cells = "name,capacity,loads_at,drops_at,at,speeds.eco.knots", "s,9,a,b,a,9"
    write(f"{columns},hold_co2 (kg CO2e)\n{cells},2500", "t.csv")
    assert load(write(chain), (), schema_of).scenario.ships["s"].hold_co2 == 2.5
    write(f"{columns},hold_co2 (t CO2e/t)\n{cells},2500", "t.csv")
    with pytest.raises(InputError, match="cannot be converted to t CO2e"):
        load(write(chain), (), schema_of)
