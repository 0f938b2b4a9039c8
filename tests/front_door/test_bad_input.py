"""Bad input exits 2, says where the fault is and how to mend it, and leaves earlier results alone."""

import pytest

SCENARIO = """\
format: 1
days: 2
tanks:
  north: {capacity: 100, initial: 50}
  south: {}
links:
  pipe: {from: north, to: south}
markets:
  town: {tank: south, demand: [5, 5], price: 1}
"""
HEADER = "day,action,asset,option,to,amount\n"


@pytest.fixture
def refused(cli, tmp_path):
    """The message of a command that must be refused with its folder of earlier results untouched."""
    out = tmp_path / "out"
    out.mkdir()
    earlier = dict.fromkeys(("summary.json", "plan.csv", "report.html"), "earlier")
    for name, text in earlier.items():
        (out / name).write_text(text)

    def run(*arguments):
        status, stdout, stderr = cli(*arguments, "--out", out)
        assert (status, stdout) == (2, "")
        assert {path.name: path.read_text() for path in out.iterdir()} == earlier
        assert "Traceback" not in stderr
        return stderr

    return run


@pytest.mark.parametrize("command", ["check", "simulate", "run"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("capacity: 100", "capacity: lots", "line 4: tanks.north.capacity: must be a number"),
        ("capacity: 100", "capacity: [1, 2]", "line 4: tanks.north.capacity: must be a number"),
        ("capacity: 100", "capacity: true", "line 4: tanks.north.capacity: must be a number"),
        ("capacity: 100", "capacity: -1", "line 4: tanks.north.capacity: must be at least 0, but is '-1'"),
        ("capacity: 100", "capacity: .nan", "line 4: tanks.north.capacity: must be a number"),
        ("capacity: 100", "capacity: NaN", "line 4: tanks.north.capacity: must be a finite number"),
        ("capacity: 100", "capacity: 1e999", "line 4: tanks.north.capacity: must be a finite number"),
        ("capacity: 100", "capacity: 1e15", "line 4: tanks.north.capacity: must be at most 1e+12"),
        ("capacity: 100", "capacity: 1,000", "line 4: tanks.north.000: unknown key; inside {...} a comma"),
        ("capacity: 100", "capacity: 10", "line 4: tanks.north: initial 50 is above capacity 10"),
        ("capacity: 100", "capasity: 100", "line 4: tanks.north.capasity: unknown key; did you mean 'capacity'?"),
        (
            "tank: south",
            "tank: suoth",
            "line 9: markets.town.tank: 'suoth' is not among the tanks; did you mean 'south'",
        ),
        ("tank: south, ", "", "line 9: markets.town.tank: is required"),
        ("  south: {}", "  south: {}\n  south: {}", "line 6: 'south' is given twice"),
        ("markets:", "  back: {from: south, to: north}\nmarkets:", "same-day flows form a loop"),
        ("to: south", "to: north", "line 7: links.pipe: from and to are both 'north'"),
        ("[5, 5]", "[5, 5, 5]", "line 9: markets.town.demand: has 3 values but days is 2"),
        ("[5, 5]", "[5, -5]", "line 9: markets.town.demand.1: must be at least 0"),
        ("[5, 5]", "[5, null]", "line 9: markets.town.demand.1: must be a number"),
        ("days: 2", "days: 1_0", "line 9: markets.town.demand: has 2 values but days is 10"),
        ("days: 2", "days: 2.5", "line 2: days: must be a whole number"),
        ("days: 2", "days: 999999999", "line 2: days: must be at most 10000"),
        ("days: 2", "days: 2\nstart: 01/02/2027", "line 3: start: must be a date such as"),
        ("days: 2", "days: 2\nkind: chian", "line 3: kind: 'chian' is no kind of scenario; did you mean 'chain'?"),
        ("days: 2", "days: 2\npolicy: {covers: {ship: 1}}", "line 3: policy.covers.ship: 'ship' is no category"),
        ("days: 2", "days: 2\nextends: nowhere.yaml", "line 3: extends: "),
        ("days: 2", "days: 2\nextends: bad.yaml", "line 3: extends: 'bad.yaml' leads back to this file"),
        ("format: 1", "format: 2", "line 1: format: this version reads format 1"),
        ("  south: {}", "\tsouth: {}", "line 5: not valid YAML"),
        (SCENARIO, "", "is empty"),
        (SCENARIO, "- a list", "is not a map of keys and values"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_file_line_and_key(refused, write, command, old, new, message):
    path = write(SCENARIO.replace(old, new), "bad.yaml")
    stderr = refused(command, path, *([write(HEADER, "plan.csv")] if command == "simulate" else []))
    assert message in stderr
    assert str(path) in stderr


def test_all_faults_of_a_scenario_come_in_one_message(refused, write):
    text = SCENARIO.replace("100", "-1").replace("tank: south", "tank: west").replace("price", "prize")
    stderr = refused("check", write(text.replace("markets:", "  back: {from: south, to: north}\nmarkets:")))
    assert all(part in stderr for part in ("4 faults", "at least 0", "'west'", "'price'", "a loop"))


def test_a_missing_file_is_refused_with_the_nearest_name(refused, write, tmp_path):
    scenario = write(SCENARIO, "harbour.yaml")
    assert "did you mean 'harbour.yaml'?" in refused("check", tmp_path / "harbor.yaml")
    assert "did you mean 'one-port'?" in refused("run", "oneport")
    assert "is a folder" in refused("check", tmp_path)
    assert "none.csv: cannot be read" in refused("simulate", scenario, tmp_path / "none.csv")


@pytest.mark.parametrize("content", [bytes(range(256)), b"PK\x03\x04\x00\x00\xff\xfe", b"\xff\xfe\x00"])
def test_a_file_that_is_not_text_is_refused(refused, tmp_path, content):
    path = tmp_path / "binary"
    path.write_bytes(content)
    assert str(path) in refused("check", path)
    assert str(path) in refused("simulate", "blend", path)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,sell,twon,,,5", "asset: 'twon' is not among the markets; did you mean 'town'?"),
        ("1,sell,,,,5", "asset: '' is not among the markets; choose from town, mill"),
        ("1,sel,town,,,5", "action: 'sel' is no action; did you mean 'sell'?"),
        ("1,run,reactor,hott,,5", "option: 'hott' is not among the modes; did you mean 'hot'?"),
        ("1,sail,boreas,slo,north,5", "option: 'slo' is not among the speeds; did you mean 'slow'?"),
        ("1,truck,diesel,,towm,5", "to: 'towm' is not among the tanks; did you mean 'town'?"),
        ("1,sell,town,,town,5", "to: 'sell' takes none"),
        *((f"{day},sell,town,,,5", "day: must be a whole number from 1 to 8") for day in (0, 9, 1.5, "nan", "")),
        *((f"1,sell,town,,,{amount}", "amount: must be a number") for amount in (-1, "nan", "inf", 1e13, "", "5 t")),
        ("1,sell,town,,,1,5", "has 7 cells, not 6"),
    ],
)
def test_a_bad_plan_row_is_refused_with_its_file_line_and_column(refused, write, row, message):
    plan = write(f"{HEADER}1,buy,works,,,1\n\n{row}\n", "plan.csv")
    assert f"{plan}, line 4: {message}" in refused("simulate", "milk-run", plan)


def test_all_faults_of_a_plan_come_in_one_message(refused, write):
    stderr = refused("simulate", "milk-run", write(f"{HEADER}0,sell,twon,,,5\n1,2\n1,sell,twon,,,5\n", "plan.csv"))
    assert all(
        part in stderr for part in ("5 faults", "line 2: day", "line 2: asset", "line 3: amount", "line 4: asset")
    )


@pytest.mark.parametrize("text", ["", "day,action,amount\n", "1,buy,works,,,1\n"])
def test_a_plan_without_its_header_is_refused(refused, write, text):
    assert f"a plan starts with the columns {HEADER}" in refused("simulate", "milk-run", write(text, "plan.csv"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "days"), "--set days: write it as key.path=value"),
        (("--set", "tanks.nort.capacity=1"), "tanks has no 'nort'; did you mean 'north'?"),
        (("--set", "tanks.*.capasity=null"), "has no 'capasity'; did you mean 'capacity'?"),
        (("--set", "tanks.north.loss=2"), "--set tanks.north.loss=2: tanks.north.loss: must be below 1"),
        (("--set", "roads.5.km=2"), "roads is a list; use * or a position from 0 to 0"),
        (("--set", "days=[1"), "--set days=[1: not valid YAML"),
        (("--method", "exakt"), "did you mean 'exact'?"),
        (("--minimize", "time"), "choose from cost, co2"),
        (("--time-limit", "nan"), "--time-limit: must be a number of seconds above 0"),
        (("--gap", "5"), "--gap: must be a share"),
        (("--window", "2", "--commit", "3"), "commit fewer"),
        (("--jobs", "0"), "--jobs: must be a whole number of at least 1"),
        (("--nonsense",), "No such option"),
    ],
)
def test_a_bad_option_is_refused(refused, arguments, message):
    assert message in refused("run", "milk-run", *arguments)


def test_a_file_in_place_of_the_out_folder_is_refused_and_kept(cli, write):
    taken = write("mine", "taken")
    status, _, stderr = cli("check", "blend", "--out", taken / "results")
    assert (status, taken.read_text()) == (2, "mine")
    assert "is not a folder that can be written" in stderr
