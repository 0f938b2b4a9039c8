"""Files as people save them mean what clean ones mean, and what could mean two things is refused."""

import datetime
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carbonwake.kinds import schema_of
from scenarios.chain.plan import Step, read_plan
from scenarios.errors import InputError
from scenarios.reader import load
from scenarios.tables import dates, numbers

TANKS = "name,capacity,initial_ci\nGöteborg,12500.5,0.125\nb,1250,2\n"
PLAN = "day,action,asset,option,to,amount\n1,sell,Göteborg,,,12500.5\n2,sell,Göteborg,,,1250\n"


def german(text):
    return text.replace(",", ";").replace(".", ",")


def header(change):
    return lambda text: change(text.split("\n")[0]) + text[text.index("\n") :]


def lines(change):
    return lambda text: "".join(change(number, line) + "\n" for number, line in enumerate(text.splitlines()))


SAVED = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "sep line": lambda text: "sep=|\r\n" + text.replace(",", "|"),
    "decimal commas": german,
    "points for thousands": lambda text: german(text).replace("12500", "12.500").replace("1250", "1.250"),
    "commas for thousands": lambda text: text.replace("12500.5", '"12,500.5"').replace("1250", '"1,250"'),
    "spaces for thousands": lambda text: german(text).replace("12500", "12\u202f500").replace("1250", "1 250"),
    "capitals": header(str.upper),
    "stray spaces": header(lambda line: line.title().replace("_", " ").replace(",", " , ")),
    "all quoted": lines(lambda _, line: ",".join(f'"{cell}" ' for cell in line.split(","))),
    "empty rows and columns": lines(lambda _, line: f",,\n,{line},,\n"),
    "title": lambda text: "Capacity, by day; March\n\n" + german(text),
    "comment": lambda text: text + "# checked, on Monday\n",
    "row numbers": lines(lambda number, line: f"{number - 1 if number else ''},{line}"),
    "remarks": lines(lambda number, line: line + (",fine" if number else ",Remarks")),
    "total": lambda text: text + ("Total,13750.5,\n" if text == TANKS else "Total,,,,,13750.5\n"),
}


def read(source, *settings):
    return load(source, settings, schema_of).scenario


@pytest.mark.parametrize("form", SAVED)
def test_a_table_and_a_plan_mean_the_same_however_they_are_saved(write, tmp_path, form):
    for name, text in (("tanks.csv", TANKS), ("plan.csv", PLAN)):
        saved = SAVED[form](text)
        (tmp_path / name).write_bytes(saved.encode() if isinstance(saved, str) else saved)
    chain = read(write("format: 1\ndays: 2\ntanks: {table: tanks.csv}\nmarkets: {Göteborg: {tank: Göteborg}}"))
    tanks = {name: (tank.capacity, tank.initial_ci) for name, tank in chain.tanks.items()}
    assert tanks == {"Göteborg": (12500.5, 0.125), "b": (1250, 2)}
    expected = tuple(Step(day, "sell", "Göteborg", "", "", amount) for day, amount in ((1, 12500.5), (2, 1250)))
    assert read_plan(tmp_path / "plan.csv", chain) == expected


def test_a_firm_called_total_is_no_row_of_sums(write):
    table = write("name,capacity\na,1\nb,2\nTotal,4\n", "tanks.csv")
    assert "Total" in read(write(f"format: 1\ndays: 1\ntanks: {{table: {table}}}")).tanks


@pytest.mark.parametrize(
    ("table", "option", "expected"),
    [
        ('name,capacity\na,"1,250"', "", None),
        ("name;capacity\na;1,250", "", None),
        ("name;capacity\na;1.250", "", None),
        ("name;capacity\n1.5;1,250", "", None),  # a name settles nothing
        ("name;capacity;loss;final\na;1,250;0,5;0.5", "", None),
        ("name;capacity;loss\na;1,250;0,5", "", 1.25),
        ("name;capacity;loss\na;1,250;0.5", "", 1250),
        ("name,capacity\na,1.250", "", 1.25),
        ("name;capacity\na;1.250", ", decimal: comma", 1250),
    ],
)
def test_a_number_that_reads_two_ways_needs_something_to_settle_it(write, table, option, expected):
    write(table, "tanks.csv")
    path = write(f"format: 1\ndays: 1\ntanks: {{table: tanks.csv{option}}}")
    if expected:
        assert read(path).tanks["a"].capacity == expected
    else:
        with pytest.raises(InputError, match=r"tanks.csv, row 2, column capacity: '1[.,]250' is ambiguous"):
            read(path)


@pytest.mark.parametrize(
    ("text", "value"),
    [("5%", 0.05), ("2,5 %", 0.025), ("$1,200.50", 1200.5), ("12,5 €", 12.5), ("(12)", -12), ("\u22123", -3)]
    + [("1,2E+03", 1200), ("1'250.5", 1250.5), ("12,34,567", 1234567), (".5", 0.5), ("0,250", 0.25)]
    + [(text, None) for text in ("1,2,3", "1.2.3", "12 5", "-", ".", "1e", "5 t", "nan", "1,25.5", "01.02.2027")],
)
def test_a_number_is_read_only_if_it_is_well_formed(text, value):
    assert set(numbers.readings(text).values()) == ({value} if value else set())


@given(st.integers(-(10**14), 10**14), st.integers(0, 5), st.sampled_from([",.", ".,", " ,", "'.", " ."]))
def test_any_number_reads_back_in_any_countrys_style(digits, places, marks):
    plain = f"{digits / 10**places:,.{places}f}"
    text = plain.translate(str.maketrans(",.", marks))
    assert numbers.to_number(text, lambda _: marks[1]) == float(plain.replace(",", ""))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", '"%A, %B %d, %Y"'),
        *("%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM", "4648%w"),
    ],
)
def test_dates_are_read_in_their_usual_spellings(write, spelling):
    days = [datetime.date(2027, 4, day) for day in (4, 5, 6)]  # Sunday to Tuesday; 46481 in Excel
    spelt = [str(46477 + day.day) if "%w" in spelling else day.strftime(spelling) for day in days]
    write("date,a\n" + "".join(f"{text},{number}\n" for number, text in enumerate(spelt)), "daily.csv")
    path = write("format: 1\ndays: 3\nstart: 2027-04-04\ntanks: {a: {berths: {table: daily.csv}}}")
    assert read(path).tanks["a"].berths == (0, 1, 2)


def test_a_date_that_nothing_settles_is_refused(write):
    chain = read(write("format: 1\ndays: 365\nstart: 1 Jan 2027\ntanks: {a: }\nmarkets: {m: {tank: a}}"))
    plan = "date,action,asset,amount\n03/04/2027,sell,m,1\n"
    with pytest.raises(InputError, match=r"line 2: date: .* '03/04/2027' is ambiguous"):
        read_plan(write(plan, "plan.csv"), chain)
    assert read_plan(write(plan + "13/04/2027,sell,m,1\n", "plan.csv"), chain)[0].day == 31 + 28 + 31 + 3
    assert dates.readings("31/02/2027") == {}


def test_yaml_takes_numbers_that_can_mean_only_one_thing(write):
    text = "format: 1\ndays: 3\ntanks:\n  a:\n    capacity: 45 000\n    loss: 2%\n    initial_ci: 0,09\n"
    tank = read(write(text)).tanks["a"]
    assert (tank.capacity, tank.loss, tank.initial_ci) == (45000, 0.02, 0.09)
    with pytest.raises(InputError, match=r"line 8: tanks.a.final: '1,250' is ambiguous"):
        read(write(text + "    final: 1,250"))
    with pytest.raises(InputError, match="must be a number"):  # a list without its brackets
        read(write(text + "    berths: 100,200,300"))


@pytest.mark.parametrize("data", ["Москва".encode("cp1251"), "é".encode() + "é".encode("cp1252")])
def test_another_code_page_is_refused_at_its_line(tmp_path, data):
    (tmp_path / "s.yaml").write_bytes(b"format: 1\nname: " + data)
    with pytest.raises(InputError, match="line 2: its encoding is neither"):
        read(tmp_path / "s.yaml")
