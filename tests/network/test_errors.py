"""Bad input exits with 2, and no feasible plan with 1. Each message says where the trouble is."""

import pytest

import carbonwake
from tests.network.networks import document, small

OFFER = "{supplier: refinery, material: feed}"
FAULTS = {  # changes to resin, apart by semicolons: what the message must say
    "recipes.coast_resin.line=coast_reactr": "recipes.coast_resin.line: 'coast_reactr' is not among the lines; did you",
    "sites.coast={regoin: x}": "sites.coast.regoin: unknown key; did you mean 'region'?",
    "recipes.coast_resin.rate=null": "recipes.coast_resin.rate: is required",
    "name=null": "name: is required",
    "lanes={table: nowhere.csv}": "nowhere.csv",
    "sites={coast: {}, valley: {}, coast: {}}": "'coast' is given twice",
    f"offers=[{OFFER}, {OFFER}]": "offers.1: a duplicate of the row for 'refinery' and 'feed'",
    "demand=[&a {market: city, material: resin, quantity: 1}, *a]": "demand.1: a duplicate of the row for 'city'",
    "markets.coast={}": "markets.coast: 'coast' is also among the sites",
    "recipes.coast_resin.inputs={fed: 1}": "inputs.fed: 'fed' is not among the materials; did you mean 'feed'?",
    "recipes.coast_resin.waste={dmp: 1}": "'dmp' is not among the treatments; did you mean 'dump'?",
    "materials.resin.surplus=flare": "materials.resin.surplus: 'flare' is not among the treatments",
    "lanes.0.to=cost": "lanes.0.to: 'cost' is not among the suppliers or sites or markets; did you mean 'coast'?",
    "offers.0.co2={methan: 1}": "offers.0.co2.methan: 'methan' is not among the gases; did you mean 'methane'?",
    "gases={co2: 2}": "gases.co2: is 1 by definition",
    "offers.0.price=-1": "offers.0.price: must be at least 0",
    "offers.0.co2={methane: -1}": "offers.0.co2.methane: must be at least 0",
    "lines.coast_reactor.hours=inf": "hours: must be a finite number",
    "offers.0.co2=much": "offers.0.co2: must be a number",
    "recipes.coast_resin.rate=0": "rate: must be above 0",
    "sites.valley.build={years: 0}": "sites.valley.build.years: must be above 0",
    "treatments.dump.carbon=1.1": "carbon: must be at most 1",
    "treatments.dump.methane_share=2": "methane_share: must be at most 1",
    "treatments.dump.method=landfil": "method: 'landfil' is no method of treatment; did you mean 'landfill'?",
    "treatments.dump.method=combustion": "treatments.dump: combustion needs carbon",
    "policy={trade_price: 5}": "policy: a trade_price or offset_price needs a cap",
    "policy={cap: 1, trade_price: 5, offset_price: 5}": "policy: has both",
    "recipes.valley_resin.maximum_lot=150;recipes.valley_resin.expansion={limit: 49}": "minimum_lot: 200 is above",
    "sites.coast.expansion={limit: 1}": "sites.coast.expansion: raises the site's capacity, but it has none",
    "recipes.coast_resin.expansion={limit: 1}": "coast_resin.expansion: raises the recipe's maximum_lot",
    "recipes.coast_resin.coproducts={resin: 1}": "coproducts.resin: 'resin' is the recipe's own product",
    "recipes.coast_resin.shares={feed: 1}": "shares.feed: 'feed' is no output",
    "recipes.coast_resin.shares={resin: 0.999998}": "shares: add up to 0.999998",
    "lanes.4.to=refinery": "lanes.4.to: leads into the supplier 'refinery'",
    "lanes.0.from=city": "lanes.0.from: leads out of the market 'city'",
    "lanes.0.to=city": "lanes.0.to: leads from the supplier 'refinery' to the market 'city'",
    "lanes.4.to=coast": "lanes.4.to: leads from 'coast' to itself",
    "lanes.0.materials=[]": "lanes.0.materials: is an empty list",
    "lanes.0.distance=5": "lanes.0: has a distance but no mode",
    "modes={rail: {}};lanes.0.mode=rail": "lanes.0: has a mode but no distance",
    "demand.0.material=power": "demand.0.material: 'power' is a utility",
    "demand.0.quantity=0": "demand: has no positive demand",
    "lanes.5=null;lanes.4=null": "can reach 'city' with 'resin'; 'resin' gets as far as coast and valley",
    "offers.0=null": "can reach 'city' with 'resin'; nothing supplies 'feed'",
}


@pytest.mark.parametrize("changes", FAULTS)
def test_bad_input_is_named_and_leaves_no_results(cli, tmp_path, changes):
    settings = [word for change in changes.split(";") for word in ("--set", change)]
    ran = cli("run", "resin", *settings, "--out", tmp_path / "out")
    assert (ran.status, ran.stdout, (tmp_path / "out").exists()) == (2, "", False)
    assert FAULTS[changes] in ran.stderr


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from,to,huors\nmine,works,1\nworks,town,1\n", "did you mean 'hours'?"),
        ("from,to\nmine,works\nworks,twon\n", "row 3"),
    ],
)
def test_a_fault_in_a_table_names_its_file(cli, write, table, message):
    write(table, "lanes.csv")
    ran = cli("check", write(small(lanes={"table": "lanes.csv"})))
    assert (ran.status, "lanes.csv" in ran.stderr, message in ran.stderr) == (2, True, True)


@pytest.mark.parametrize("command", [["simulate", "resin", "plan.csv"], ["stress", "resin", "--runs", 2]])
def test_a_command_of_another_kind_says_so(cli, command):
    ran = cli(*command)
    assert (ran.status, "does not apply to a network scenario" in ran.stderr) == (2, True)


@pytest.mark.parametrize("command", ["run", "front"])
def test_a_cap_out_of_reach_gives_the_least_co2(cli, command):
    ran = cli(command, "resin", "--set", "policy.cap=1000")
    assert (ran.status, "infeasible" in ran.stderr, "least reachable co2 is 1050;" in ran.stderr) == (1, True, True)


def test_the_least_co2_of_the_message_works_as_a_cap():
    with pytest.raises(carbonwake.NoPlanError) as refused:
        carbonwake.run("value-chain", set={"policy": {"cap": 0}})
    least = float(str(refused.value).split("co2 is ")[1].split(";")[0])
    assert carbonwake.run("value-chain", set={"policy": {"cap": least}}).co2 == pytest.approx(16614.0074, abs=1e-3)


@pytest.mark.parametrize("policy", [{}, {"cap": 1}])
def test_too_much_demand_names_the_row_and_the_shortfall(cli, write, policy):
    network = document("resin") | {"policy": policy}
    network["demand"][0]["quantity"] = 2000  # the lines make 1200 t and 600 t
    ran = cli("run", write(network))
    assert ran.status == 1
    for words in ("infeasible", "city is 200 t short of its 2000 t of resin", "line coast_reactor and line valley_r"):
        assert words in ran.stderr


def test_a_coproduct_with_no_outlet_is_pointed_out(cli, write):
    ran = cli("run", write(small(materials={"slag": {}}, recipes={"smelt": {"coproducts": {"slag": 0.5}}})))
    assert ran.status == 1
    for words in ("nothing takes its slag", "town is 100 t short", "co-products without surplus: slag"):
        assert words in ran.stderr


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lines": {"furnace": {"hours": 60}}}, "100 t are wanted, but at most 60 t"),
        ({"recipes": {"smelt": {"minimum_lot": 1001}}}, "its line and site allow 1,000 t"),
        ({"treatments": {"fire": {"carbon": 0.5}}}, "treatments.fire.carbon: has no effect"),
        ({"treatments": {"tip": {"method": "landfill", "years": 9}}}, "treatments.tip.years: has no effect"),
    ],
)
def test_check_warns_of_what_cannot_work(write, changes, words):
    assert carbonwake.check(write(small())).warnings == []
    assert any(words in warning for warning in carbonwake.check(write(small(**changes))).warnings)
