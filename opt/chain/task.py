"""What is asked of the planner for one piece of a chain. Every step starts from it."""

from dataclasses import dataclass, field, replace

from opt.chain.change_costs import ChangeCosts
from opt.chain.memory import Memory
from opt.chain.model.families import Trait
from opt.chain.model.goal import Goal
from opt.chain.model.pooling import PoolingProgram
from opt.chain.model.problem import Problem
from opt.chain.model.slack import dearest_tonne, softened
from opt.chain.strategy import Strategy, strategy_for
from opt.chain.tuning import Tuning
from scenarios.job import SOLVER_TOLERANCE, Options


@dataclass(frozen=True)
class Task:
    problem: Problem
    goal: Goal
    options: Options
    tuning: Tuning
    strategy: Strategy
    soft: bool = False  # hard rules may be broken, at a high price
    mixes_modes: bool = False  # yes/no decisions on land may be fractions
    changes: ChangeCosts = field(default_factory=ChangeCosts)
    memory: Memory = field(default_factory=Memory)
    hopeful: Problem | None = None  # gives the bound, where the problem's own books are estimates

    @staticmethod
    def of(problem: Problem, goal: Goal, options: Options, tuning: Tuning, has_start: bool = False) -> "Task":
        """On a small chain every gain counts, since its optimum may be proven."""
        strategy = strategy_for(problem, options, tuning, has_start)
        if strategy.is_small:
            tuning = replace(tuning, least_gain=SOLVER_TOLERANCE, tolerance=tuning.fine_tolerance)
        return Task(problem, goal, options, tuning, strategy)

    @property
    def bounding(self) -> Problem:
        return self.hopeful or self.problem

    def posed(self, problem: Problem) -> PoolingProgram:
        """For `problem` itself, or for one that it has made by `offering`."""
        pooling = problem.posed(self.goal)
        if (at_the_gate := pooling.columns.among("at the gate")).any():
            # Waiting is free, but the simulator lands cargo as soon as it fits, so the model must never prefer it.
            cost = pooling.program.cost + at_the_gate * dearest_tonne(pooling)
            pooling = pooling.using(replace(pooling.program, cost=cost))
        if self.changes:
            pooling = self.changes.with_resizing(problem, pooling)
        if self.mixes_modes:
            integer = pooling.program.integer & pooling.columns.having(Trait.AT_SEA)
            pooling = pooling.using(replace(pooling.program, integer=integer))
        return softened(pooling) if self.soft else pooling
