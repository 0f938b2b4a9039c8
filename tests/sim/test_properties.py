"""What holds for every chain and every plan."""

from coupling.chain.replay import replay
from scenarios.chain.schema import Chain
from tests.random_chains import renamed, tiny_chain


def test_doing_nothing_breaks_no_rule_of_a_tiny_chain():
    for seed in range(300):
        document = renamed(tiny_chain(seed), seed)[0]
        chain = Chain.model_validate(document, context=document)
        assert not list(chain.faults())
        assert not replay(chain, ()).ledger.deviations
