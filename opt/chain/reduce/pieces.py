"""Splits a chain into pieces that share nothing, each in standard units and standard order."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from scipy import sparse
from scipy.sparse.csgraph import connected_components

from opt.chain.change_costs import InForce
from opt.chain.model.books.outlook import Outlook
from opt.chain.model.goal import Goal
from opt.chain.reduce.mentions import SECTIONS, entities, mentions, places
from opt.chain.reduce.order import in_standard_order
from opt.chain.reduce.units import Units
from scenarios.chain.assets import Asset, fixed_costs
from scenarios.chain.books.postings import Posting
from scenarios.chain.plan import SECTION_OF, Kept, KeptRows, Plan
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.chain.stops import ports_of
from scenarios.fields import Frozen


@dataclass(frozen=True)
class Piece:
    """`chain` and `state` are in standard units. The state may also name entities of other pieces."""

    chain: Chain
    state: State
    units: Units

    @property
    def is_hard(self) -> bool:
        """Whether it may need more than one LP."""
        chain = self.chain
        return bool(
            chain.ships or chain.plants or any(market.ci_limit is not None for market in chain.markets.values())
        )

    @property
    def weight(self) -> float:
        """Its claim on the time. What it leaves goes to the pieces after it."""
        return len(places(self.chain)) * (10 if self.is_hard else 1)

    @property
    def open_options(self) -> list[Asset]:
        """The optional tanks, plants and links that are not yet decided."""
        optional = fixed_costs(self.chain, optional=True)
        return [asset for asset in optional if asset.section != "ships" and asset not in self.state.options]

    def goal(self, goal: Goal) -> Goal:
        """This piece's part of a goal, in standard units."""
        mass = self.units.mass
        sales = {name: goal.sales[name] / mass for name in self.chain.markets} if goal.sales else None
        co2_limit = None if goal.co2_limit is None else goal.co2_limit / mass
        by_cargo = {
            name: tonnes / mass for name, tonnes in (goal.cargo_sales or {}).items() if name in self.chain.cargoes
        }
        tie_break = goal.tie_break * self.units.money / mass
        return replace(goal, sales=sales, co2_limit=co2_limit, tie_break=tie_break, cargo_sales=by_cargo)

    def plan(self, plan: Plan) -> Plan:
        """This piece's rows of a plan, from its first day on and in standard units."""
        own = (step for step in plan if step.asset in getattr(self.chain, SECTION_OF[step.action]))
        return self.units.standard_plan(tuple(step for step in own if step.day >= self.state.day))

    def kept(self, rows: KeptRows) -> KeptRows:
        """Likewise. A range that has begun goes on from the first day."""
        ahead = (row for row in rows if row.last_day >= self.state.day)
        found = []
        for least, last_day, most in ahead:
            first = least._replace(day=max(least.day, self.state.day))
            if ends := self.plan((first, first._replace(amount=most))):
                found.append(Kept(ends[0], last_day, ends[1].amount))
        return tuple(found)

    def in_force(self, in_force: InForce, goal: Goal) -> InForce:
        """Where CO2 is minimized, money only breaks ties."""
        weight = goal.scale * self.goal(goal).tie_break if goal.minimize == "co2" else 1.0
        change_cost = weight * in_force.change_cost / self.units.money
        agreed, possible = self.plan(in_force.agreed), self.plan(in_force.possible)
        return in_force._replace(agreed=agreed, possible=possible, change_cost=change_cost)

    def outlook(self, outlook: Outlook) -> Outlook:
        """Likewise. Its rates are the same in any unit."""
        history = tuple(self.units.standard_posting(one) for one in outlook.history if self._concerns(one))
        most = {flow: tonnes / self.units.mass for flow, tonnes in outlook.most.items()}
        return replace(outlook, history=history, most=most)

    def _concerns(self, posting: Posting) -> bool:
        if posting.ship:
            return posting.ship in self.chain.ships
        section = "markets" if posting.action == "excess" else SECTION_OF.get(posting.action)
        return posting.asset in getattr(self.chain, section) if section else posting.to in self.chain.tanks

    def users_value(self, value: float, goal: Goal) -> float:
        """A value of the model's objective, as the user's money or tonnes of CO2e."""
        return value / goal.scale * (self.units.mass if goal.minimize == "co2" else self.units.money)


def pieces(chain: Chain, state: State, limits_co2: bool) -> list[Piece]:
    """Lightest first. With a limit on emissions, all that can emit is one piece."""
    policy = chain.policy
    limits_co2 |= policy.cap is not None and policy.trade_price is None
    *others, last = _groups(chain, state, limits_co2)
    # What the whole chain has, once, goes to one piece: the cap, and the emissions that count against it.
    uncapped = policy.model_copy(update={"cap": None, "offset_price": None})
    found = [_piece(_within(chain, tanks, policy=uncapped), replace(state, covered_co2=0.0)) for tanks in others]
    return sorted([*found, _piece(_within(chain, last), state)], key=lambda piece: piece.weight)


def _piece(chain: Chain, state: State) -> Piece:
    units = Units.of(chain)
    return Piece(in_standard_order(units.standard_chain(chain)), units.standard_tonnes(state), units)


def _groups(chain: Chain, state: State, limits_co2: bool) -> list[set[str]]:
    """Sets of places. Tanks that nothing touches are one set, and are left out if they hold, need and cost nothing."""
    touched = [
        [one.tank for one in mentions(entity)] for section in SECTIONS for entity in entities(chain, section).values()
    ]
    touched += [[*ports_of(chain, name), *ship.tanks] for name, ship in chain.tramps.items()]
    touched += [[name, tank.port] for name, tank in chain.tanks.items() if tank.port]
    joined, used = _networks(list(places(chain)), touched), {tank for tanks in touched for tank in tanks}
    groups: dict[Any, set[str]] = defaultdict(set)
    for name, tank in chain.tanks.items():
        if limits_co2 and (name in used or (tank.holding_co2 and state.stocks[name].mass)):
            groups["emitting"].add(name)
        elif name in used:
            groups["joined to", joined[name]].add(name)
        elif state.stocks[name].mass or tank.minimum or tank.final or tank.fixed_cost:
            groups["idle"].add(name)
    for name in (name for name in chain.ports if name in used):
        groups["emitting" if limits_co2 else ("joined to", joined[name])].add(name)
    emitting = groups.pop("emitting", None)
    return [*sorted(groups.values(), key=len), *filter(None, [emitting])] or [set(places(chain))]


def _networks(tanks: list[str], touched: list[list[str]]) -> dict[str, int]:
    """Tanks that one entity touches get the same number."""
    number, links = {tank: at for at, tank in enumerate(tanks)}, sparse.dok_array((len(tanks), len(tanks)))
    for together in touched:
        for other in together[1:]:
            links[number[together[0]], number[other]] = 1.0
    return dict(zip(tanks, connected_components(links.tocsr(), directed=False)[1].tolist(), strict=True))


def _within(chain: Chain, tanks: set[str], **changes: Any) -> Chain:
    changes["tanks"] = Frozen({name: tank for name, tank in chain.tanks.items() if name in tanks})
    changes["ports"] = Frozen({name: port for name, port in chain.ports.items() if name in tanks})
    for section in (*SECTIONS, "sea_distances"):
        kept = {}
        for name, entity in entities(chain, section).items():
            touched = {mention.tank for mention in mentions(entity)}
            if touched and touched <= tanks:
                kept[name] = entity
        changes[section] = Frozen(kept) if isinstance(getattr(chain, section), dict) else tuple(kept.values())
    return chain.model_copy(update=changes | {"surprises": (), "uncertainty": (), "books_so_far": ()})
