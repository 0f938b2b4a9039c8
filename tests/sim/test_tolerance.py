"""The simulator's tolerance shrinks with a chain's amounts, and never grows."""

import pytest

from tests.sim.paper import chain_of, play


def small_chain(unit=1.0, more_tanks="", more_supplies=""):
    return f"""
    tanks: {{t: {{capacity: {5000 * unit:f}}}, {more_tanks}}}
    supplies: {{s: {{tank: t, rate: {300 * unit:f}}}, {more_supplies}}}
    markets: {{m: {{tank: t, demand: {200 * unit:f}}}}}
    """


@pytest.mark.parametrize("unit", [1e-6, 1e-3, 1, 1e3, 1e6])
def test_the_typical_amount_follows_the_unit_of_mass(unit):
    chain = chain_of(small_chain(unit))
    assert chain.typical_tonnes == pytest.approx(300 * unit)
    assert chain.tolerance == pytest.approx(min(0.001, 0.3 * unit), rel=1e-4)


def test_idle_tanks_do_not_move_the_typical_amount():
    idle = "a: {capacity: 1, initial: 0.5}, b: {capacity: 2}, c: {capacity: 3}"
    assert chain_of(small_chain(more_tanks=idle)).typical_tonnes == 300


def test_numbers_typed_for_unlimited_do_not_move_the_typical_amount():
    unlimited = ", ".join(f"s{power}: {{tank: t, rate: {10**power}}}" for power in (9, 10, 11, 12))
    assert chain_of(small_chain(more_supplies=unlimited)).typical_tonnes == 300


def test_a_trace_does_not_shrink_an_ordinary_chains_tolerance():
    chain = chain_of(small_chain(more_supplies="catalyst: {tank: t, rate: 0.0001}"))
    assert chain.tolerance == chain_of(small_chain()).tolerance


def test_a_changed_copy_has_its_own_typical_amount():
    chain, tiny = chain_of(small_chain()), chain_of(small_chain(1e-6))
    assert chain.typical_tonnes == 300
    assert chain == chain_of(small_chain())
    assert chain.model_dump() == chain_of(small_chain()).model_dump()
    assert chain.model_copy(update=dict(tiny)).typical_tonnes == pytest.approx(3e-4)


def test_a_chain_in_megatonnes_cannot_sell_what_it_never_bought():
    audit = play(small_chain(1e-6), "1 buy s 0.0001; 1 sell m 0.0002")
    assert audit.sold == pytest.approx(0.0001)
    assert len(audit.ledger.deviations) == 1
