"""Bad input about ports, products, cargoes and options is named, with its remedy."""

import pytest

from tests.sim.test_cargoes import CASES


@pytest.mark.parametrize(
    ("case", "setting", "remedy"),
    [
        ("laycans", "cargoes.term-sale.last=2", "swap first and last"),
        ("laycans", "cargoes.term-sale.max=5000", "lower its min"),
        ("laycans", "cargoes.term-sale.at=suoth", "south"),
        ("laycans", "cargoes.term-sale.ci=1", "only a cargo to buy"),
        ("laycans", "ships.coaster.carries=[hvo]", "give it a material"),
        ("laycans", "ships.coaster.cleaning_cost=5", "list the materials"),
        ("shallow-port", "tanks.river-east.berths=2", "berths"),
        ("shallow-port", "ports.coast={}", "has the name of a tank"),
        ("two-products", "tanks.hvo-depot.material=null", "has no material"),
        ("lease-or-hire", "tanks.leased.initial=5", "optional"),
    ],
)
def test_a_fault_exits_2_with_the_remedy(cli, case, setting, remedy):
    ran = cli("check", CASES / f"{case}.yaml", "--set", setting)
    assert ran.status == 2
    assert remedy in ran.stderr


def test_an_option_that_no_ship_can_lift_is_a_warning(cli):
    ran = cli("check", CASES / "laycans.yaml", "--set", "cargoes.cheap-option.max=5000")
    assert ran.status == 0
    assert "is never lifted" in ran.stderr
