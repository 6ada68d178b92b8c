"""Draws a claim from a seed and an index, and confirms that it is as true or false as intended."""

import itertools
import random
from dataclasses import dataclass

from oracles.soundness import identities, inequalities, integrals, measures, piecewise, ranges
from oracles.soundness.claims import Claim
from oracles.soundness.evaluation import NoValue, holds
from oracles.soundness.printing import latex
from oracles.soundness.trees import descendants, links, names, relation

# Each feature, with its generator and its number of draws in a hundred.
FEATURES = {
    "identity": (identities.identity, 5),
    "scales": (identities.scaled_identity, 5),
    "chain": (identities.chain, 6),
    "equations": (identities.several_equations, 6),
    "tiny-error": (identities.tiny_error, 5),
    "decimals": (identities.decimals, 3),
    "sum": (identities.finite_sum, 3),
    "range": (ranges.stated_range, 11),
    "inequality": (inequalities.inequality, 6),
    "narrow-dip": (inequalities.narrow_dip, 4),
    "large-ratio": (inequalities.large_ratio, 3),
    "threshold": (piecewise.threshold_branch, 8),
    "equality-branch": (piecewise.equality_branch, 4),
    "integral": (integrals.integral_claim, 5),
    "double-integral": (integrals.double_integral, 1),
    "measure": (measures.measure_formula, 6),
    "measure-chain": (measures.measure_chain, 4),
    "measure-tiny-error": (measures.measure_tiny_error, 3),
    "measure-bound": (measures.classical_bound, 3),
    "measure-scale": (measures.scaled_bound, 5),
    "define": (measures.definitions, 4),
}
SCHEDULE = [feature for feature, (_, count) in FEATURES.items() for _ in range(count)]
random.Random(0).shuffle(SCHEDULE)
ATTEMPTS = 200


@dataclass
class Draw:
    index: int
    feature: str
    claim: Claim
    # A point of the domain at which the claim fails, or None if the claim is true.
    witness: dict | None

    @property
    def is_true(self):
        return self.witness is None


def is_fair(claim):
    """Whether every link says something, and only of names that a checker may give values to."""
    for statement in claim.statements:
        notation = [part for part in descendants(statement) if part.kind == "named"]
        known = set(claim.over).union(*map(names, notation))
        for left, _, right in links(statement):
            if latex(left) == latex(right) or (names(left) ^ names(right)) - known:
                return False
            # A bare symbol in front may be read as a label, a definition or a condition.
            if left.kind == "symbol" and not notation:
                return False
    return True


def fails_clearly(claim, point):
    """Whether a link fails by more than a tie, which does not refute a strict inequality."""
    weak = {"<": "<=", ">": ">="}
    try:
        results = [
            holds(relation(left, weak.get(sign, sign), right), point)
            for statement in claim.statements
            for left, sign, right in links(statement)
        ]
    except NoValue:
        return False
    return False in results


def feature_of(index):
    return SCHEDULE[index % len(SCHEDULE)]


def first_indices(count, only=None):
    wanted = (index for index in itertools.count() if only in (None, feature_of(index)))
    return list(itertools.islice(wanted, count))


def draw(seed, index):
    rng, feature = random.Random(f"{seed}:{index}"), feature_of(index)
    is_true = rng.random() < 0.5
    for _ in range(ATTEMPTS):
        claim = FEATURES[feature][0](rng, is_true)
        if not is_fair(claim):
            continue
        points = [{name: point[name] for name in claim.names} for point in claim.points]
        points = [point for point in points if claim.admits(point)]
        if not is_true:
            witness = next((point for point in points if fails_clearly(claim, point)), None)
            if witness is not None:
                return Draw(index, feature, claim, witness)
        elif points:
            # Drawing again would hide a fault of the generator.
            if any(claim.holds_at(point) is False for point in points):
                raise AssertionError(f"draw {seed}:{index} should be true: {claim.arguments}")
            return Draw(index, feature, claim, None)
    raise AssertionError(f"draw {seed}:{index} found no claim of the feature {feature}")
