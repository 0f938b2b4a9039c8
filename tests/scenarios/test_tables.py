"""Tables in place of YAML: what they mean, where they are found, and how their faults are told."""

import datetime

import pytest
import xlsxwriter

from carbonwake.kinds import schema_of
from scenarios.bundled import FOLDER
from scenarios.chain.plan import read_plan
from scenarios.errors import InputError
from scenarios.reader import load

HEAD = "format: 1\ndays: 3\nstart: 2027-03-01\n"
TANKS = HEAD + "tanks: {table: tanks.csv}\n"
DAILY = HEAD + "tanks: {a: }\nmarkets: {m: {tank: a, demand: {table: demand.csv, column: m}}}\n"


def read(source, *settings):
    return load(source, settings, schema_of).scenario


def refusal(source, *settings):
    with pytest.raises(InputError) as error:
        read(source, *settings)
    return str(error.value)


@pytest.fixture
def book(tmp_path):
    """A scenario whose tanks are these rows of a workbook."""

    def make(rows, finish=lambda sheet: None):
        with xlsxwriter.Workbook(tmp_path / "data.xlsx", {"default_date_format": "d-mmm"}) as workbook:
            workbook.add_worksheet("Read me").write(0, 0, "Our tanks")
            sheet = workbook.add_worksheet("Tanks")
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
            finish(sheet)
        (tmp_path / "s.yaml").write_text(HEAD + "tanks: {table: data.xlsx, sheet: tanks}")
        return tmp_path / "s.yaml"

    return make


def test_nested_values_may_be_dotted_columns_or_cells_of_yaml(write):
    write(
        "name,home,capacity,day_cost,port_days,routes,speeds.slow,SPEEDS.FAST.KNOTS,speeds.fast.laden_co2,"
        "speeds.fast.ballast_co2,speeds.fast.laden_cost,speeds.fast.ballast_cost,notes\n"
        'boreas,source,1000,500,1,"[[north], [north, south]]",'
        '"{knots: 10, laden_co2: 0.1, ballast_co2: 0.05, laden_cost: 4, ballast_cost: 2}",20,0.3,0.15,12,6,ours\n',
        "ships.csv",
    )
    assert read(write("extends: milk-run\nships: {table: ships.csv}")) == read("milk-run")


def test_a_name_in_a_heading_may_be_in_another_case(write):
    table = write("NAME,MODES.ON.INPUTS.NORTH,MODES.ON.OUTPUTS.SLAG\np,2,1\n", "plants.csv")
    mode = read("milk-run", f"plants={{table: {table}}}").plants["p"].modes["on"]
    assert (mode.inputs, mode.outputs) == ({"north": 2}, {"slag": 1})


def test_names_stay_text_and_an_empty_cell_is_the_default(write):
    write("name,capacity,material\n007,,NO\nNA,1e3,null\n1.50,0,\n", "tanks.csv")
    tanks = {name: (tank.capacity, tank.material) for name, tank in read(write(TANKS)).tanks.items()}
    assert tanks == {"007": (None, "NO"), "NA": (1000, "null"), "1.50": (0, "")}


def test_an_entity_may_be_called_table(write):
    assert list(read(write(HEAD + "tanks: {table: {capacity: 1}, sheet: }")).tanks) == ["table", "sheet"]


def test_a_path_starts_from_the_file_that_names_it_and_every_file_is_listed(write):
    tanks = write('name,berths\na,"{table: daily/berths.csv}"\n', "base/data/tanks.csv")
    berths = write("day,a\n3,30\n1,10\n2,20\n", "base/data/daily/berths.csv")
    base = write(HEAD + "tanks: {table: data/tanks.csv}", "base/base.yaml")
    top = write("extends: ../base/base.yaml\ntanks: {a: {initial: 4}}", "top/top.yaml")
    loaded = load(top, (), schema_of)
    assert (loaded.scenario.tanks["a"].berths, loaded.scenario.tanks["a"].initial) == ((10, 20, 30), 4)
    assert [file.resolve() for file in loaded.files] == [top, base, tanks, berths]


def test_a_table_replaces_the_section_that_it_is_laid_over(write):
    write("name\nnew\n", "new.csv")
    write(TANKS, "base.yaml")  # whose own table is not there, and is not needed
    assert list(read(write("extends: base.yaml\ntanks: {table: new.csv}")).tanks) == ["new"]


def test_removing_a_misspelt_entity_is_an_error(write):
    assert "tanks has no 'nort' to remove; did you mean 'north'?" in refusal(
        write("extends: milk-run\ntanks: {nort: }")
    )


def test_set_reaches_into_tables_and_may_name_them(write, tmp_path, monkeypatch):
    write("name,capacity\na,1\nb,2\n", "tanks.csv")
    write("day,m,high\n1,1,7\n2,2,8\n3,3,9\n", "demand.csv")
    write("name\nc\n", "here/other.csv")
    monkeypatch.chdir(tmp_path / "here")
    assert [
        tank.capacity for tank in read(write(TANKS), "tanks.*.capacity=5", "tanks.b.capacity=6").tanks.values()
    ] == [5, 6]
    assert list(read(write(TANKS), "tanks={table: other.csv}").tanks) == ["c"]
    for setting, demand in (
        ("markets.m.demand.column=high", (7, 8, 9)),
        ("markets.m.demand.1=0", (1, 0, 3)),
        ("days=2", (1, 2)),
    ):
        assert read(write(DAILY), setting).markets["m"].demand == demand


def test_dates_are_counted_from_the_start_that_holds_in_the_end(write):
    write("date,m\n" + "".join(f"2027-03-0{day},{day}\n" for day in range(1, 6)), "demand.csv")
    assert read(write(DAILY), "start=2027-03-03").markets["m"].demand == (3, 4, 5)
    assert "set start first" in refusal(write(DAILY), "markets.m.demand.0=9", "start=2027-03-03")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("day,m\n1,5\n3,5\n", "demand.csv: has no row for day 2 (2027-03-02)"),
        ("date,m\n2027-03-02,5\n2027-03-03,5\n2027-03-04,5\n", "has no row for day 1 (2027-03-01)"),
        ("date,m\n2026-03-01,5\n2026-03-02,5\n2026-03-03,5\n", "run from 2026-03-01 to 2026-03-03, and start is 2027"),
        ("day,m\n1,5\n2,\n3,5\n", "demand.csv, row 3, column m: day 2 (2027-03-02): must be a number"),
        ("day,m\n1,5\n2,-1\n3,5\n", "demand.csv, row 3, column m: markets.m.demand.1: must be at least 0"),
        ("day,m\n1,5\n2,5\n2,6\n3,5\n", "row 4: day 2 (2027-03-02) is given twice (first in row 3)"),
        ("day,m\n0,5\n1,5\n2,5\n3,5\n", "row 2, column day: must be a whole number from 1"),
        ("day,date,m\n1,2027-03-02,5\n", "row 2, column date: is day 2 counted from start"),
        ("day,mm\n1,5\n2,5\n3,5\n", "has no column 'm'; did you mean 'mm'?"),
        ("m\n1\n2\n3\n", "has no column 'day' or 'date'"),
    ],
)
def test_a_day_that_is_missing_or_wrong_is_an_error_and_never_a_zero(write, table, message):
    write(table, "demand.csv")
    assert message in refusal(write(DAILY))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,capasity\na,\n", "tanks.csv, row 1, column capasity: unknown key; did you mean 'capacity'?"),
        ("name,loss\na,0\n\nb,2\n", "tanks.csv, row 4, column loss: tanks.b.loss: must be below 1"),
        ("name,loss\na,0\na,0\n", "row 3, column name: 'a' is given twice (first in row 2)"),
        ("name,loss,Loss\na,0,0\n", "is the same as the column 'loss'"),
        ("name,loss\n,0\n", "row 2, column name: is blank"),
        ("name,capacity,final\na,1,5,\nb,2,\n", "row 2: has 4 cells, not 3"),
        ("name,,loss\na,5,0\n", "row 2: '5' stands in a column with no heading"),
        ('name,material\na,"open\nb,feed\n', "line 2: not valid CSV"),
        ('name,position\na,"[1, 2"\n', "row 2, column position: not valid YAML"),
        ("", "tanks.csv: is empty"),
    ],
)
def test_a_fault_in_a_table_names_its_file_row_and_column(write, table, message):
    write(table, "tanks.csv")
    assert message in refusal(write(TANKS))


def test_a_missing_table_is_refused_with_the_nearest_name(write):
    write("name\na\n", "tank.csv")
    assert "line 4: table: there is no file" in (message := refusal(write(TANKS)))
    assert "did you mean 'tank.csv'?" in message


def test_a_workbook_may_have_a_title_gaps_merged_cells_and_numbers_as_text(book):
    rows = [["Capacity"], [], [None, "Name", None, "Capacity ", "Loss"], [None, 7, None, "1 250,5"], [None, "b"], []]
    path = book(rows, lambda sheet: (sheet.merge_range("E4:E5", ""), sheet.write_number("E4", 0.01)))
    tanks = {name: (tank.capacity, tank.loss) for name, tank in read(path).tanks.items()}
    assert tanks == {"7": (1250.5, 0.01), "b": (None, 0.01)}


@pytest.mark.parametrize(
    ("finish", "message"),
    [
        (lambda sheet: sheet.write_formula("B2", "=1/0", None, "#DIV/0!"), "holds the error #DIV/0!"),
        (lambda sheet: sheet.write_formula("B2", "=1+1", None, ""), "holds a formula that was never calculated"),
        (lambda sheet: sheet.write_formula("B2", "=1+1"), "holds a formula that was never calculated"),
        (lambda sheet: sheet.write("B2", datetime.date(2027, 5, 1)), "must be a number"),  # Excel made 1.5 a date
        (lambda sheet: sheet.write("B2", True), "must be a number"),
    ],
)
def test_a_cell_with_no_number_never_becomes_the_default(book, finish, message):
    assert f"data.xlsx, sheet Tanks, row 2, column capacity: {message}" in refusal(
        book([["name", "capacity"], ["a"]], finish)
    )


def test_a_calculated_formula_is_its_value(book):
    path = book([["name", "capacity"], ["a"]], lambda sheet: sheet.write_formula("B2", "=1+1", None, 2))
    assert read(path).tanks["a"].capacity == 2


def test_a_wrong_sheet_or_a_stray_far_cell_is_refused(book):
    assert "has no sheet 'tank'; did you mean 'Tanks'?" in refusal(book([["name"], ["a"]]), "tanks.sheet=tank")
    assert "spans 1,048,576 rows" in refusal(book([["name"]], lambda sheet: sheet.write("XFD1048576", 1)))


def test_a_plan_may_be_a_workbook_with_dates(tmp_path):
    chain = read("milk-run")
    plan = read_plan(FOLDER / "milk-run-plan.csv", chain)
    with xlsxwriter.Workbook(tmp_path / "plan.xlsx", {"default_date_format": "dd/mm/yy"}) as workbook:
        workbook.add_worksheet("Notes").write(0, 0, "Draft")
        sheet = workbook.add_worksheet("March")
        sheet.write_row(1, 0, ["Date", "Action", "Asset", "Option", "To", "Amount"])
        for line, step in enumerate(plan, 2):
            sheet.write_row(line, 0, [datetime.date(2027, 3, step.day), *step[1:]])
    assert read_plan(tmp_path / "plan.xlsx", chain) == plan
    with pytest.raises(InputError, match=r"sheet March, row 3, column date: .* lies outside day 1 \(2027-03-02\)"):
        read_plan(tmp_path / "plan.xlsx", read("milk-run", "start=2027-03-02"))
    with pytest.raises(InputError, match="dates need the date of day 1"):
        read_plan(tmp_path / "plan.xlsx", read("milk-run", "start=null"))
