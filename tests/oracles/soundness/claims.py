"""A claim, its domain, and the call of `verify` that states it."""

from dataclasses import dataclass, field

from oracles.soundness.evaluation import DIGITS, NoValue, holds
from oracles.soundness.printing import latex, paste
from oracles.soundness.trees import names, relation, symbol


@dataclass
class Claim:
    statements: list
    # Where a true claim is spot-checked, and where a false one is expected to have a witness.
    points: list
    # The truth and the meanings in `define` are Python source, so that the call can be pasted.
    truth: str | None = None
    define: dict = field(default_factory=dict)
    over: dict = field(default_factory=dict)
    ranges: list = field(default_factory=list)
    # The text between the formula and its ranges. With None they go to `where=`.
    ranges_after: str | None = None
    # Names with a stated range. The others are positive.
    signed: tuple = ()
    probabilities: tuple = ()
    layout: str = "line"
    prefix: str = ""

    @property
    def names(self):
        return sorted(set().union(*map(names, [*self.statements, *self.ranges])))

    @property
    def arguments(self):
        text = self.prefix + paste(self.statements, self.layout)
        ranges = ", ".join(map(latex, self.ranges))
        if ranges and self.ranges_after:
            text += self.ranges_after + ranges
        arguments = [f'r"{text}"']
        if self.truth:
            arguments.append(self.truth)
        if self.over:
            arguments.append(f"over={self.over}")
        if self.define:
            entries = ", ".join(f'r"{key}": {source}' for key, source in self.define.items())
            arguments.append(f"define={{{entries}}}")
        if ranges and not self.ranges_after:
            arguments.append(f'where=r"{ranges}"')
        return ", ".join(arguments)

    def admits(self, point):
        """Whether the point meets every condition on the names that it gives values to."""
        conditions = [
            *self.ranges,
            *(relation(symbol(name), ">", 0) for name in self.names if name not in self.signed),
            *(relation(symbol(name), "<", 1) for name in self.probabilities),
        ]
        is_case = all(point[name] in self.over[name] for name in self.over.keys() & point)
        return is_case and all(holds(c, point) for c in conditions if names(c) <= point.keys())

    def holds_at(self, point, digits=DIGITS):
        """False if some statement fails, True if all hold, and None if that cannot be told."""
        results = []
        for statement in self.statements:
            try:
                is_complete = names(statement) <= point.keys()
                results.append(holds(statement, point, digits) if is_complete else None)
            except NoValue:
                results.append(None)
        return False if False in results else None if None in results else True
