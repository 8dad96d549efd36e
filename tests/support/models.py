"""Problem documents for tests: published ones, and small awkward ones from a seed."""

import json
import random
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


# Section 3.3 of Z. Makó, Publ. Math. Debrecen 69 (2006) 17–31.
MAKO = example("mako")

# The problem that the manual of the R package FuzzyLP solves with its FCLP functions.
FUZZYLP = {
    "sense": "max",
    "objective": {"x1": 3, "x2": 1},
    "constraints": [
        {"name": "first", "terms": {"x1": 1.875, "x2": -1.5}, "max": [4, 4, 9]},
        {"name": "second", "terms": {"x1": 4.75, "x2": 2.125}, "max": [14.5, 14.5, 20.5]},
    ],
}

GENERATORS = (
    "linear",
    {"kind": "power", "p": 2},
    {"kind": "power", "p": 0.5},
    "gaussian",
    "exponential",
    "hyperbolic",
    {"kind": "table", "points": [[0, 1.5], [0.3, 0.5], [0.8, 0.25], [1, 0]]},
)
# So many variables stay out of its plans that it is stored with an excerpt.
WIDE = {**MAKO, "objective": {**{f"idle{k}": -1 for k in range(1200)}, **MAKO["objective"]}}


def _estimate(rng, value, outward=0):
    """`value` in one of the fuzzy forms. With `outward` at 1 or -1 it spreads only that way."""
    left = 0 if outward > 0 else rng.choice([0.25, 0.5, 1, 2])
    right = 0 if outward < 0 else rng.choice([0.25, 0.5, 1, 3])
    core = rng.choice([0.5, 1])
    forms = [
        [value - left, value, value + right],
        [value - left, value, value + right],
        [value - left, value, value + core, value + core + right],
        {"low": value, "high": value + core},
    ]
    return rng.choice(forms if outward else [*forms, *[{"center": value, "spread": left}] * 2])


def _variable(rng, fuzzy):
    """(bounds, a value inside them, whether it keeps one sign at every level)."""

    def bound(value, outward):
        return _estimate(rng, value, outward) if rng.random() < fuzzy else value

    kind = rng.choice(
        ["plain"] * 4 + ["capped"] * 2 + ["boxed", "negative", "negative box", "free", "wide", "fixed"]
    )
    size = rng.randint(1, 3)
    if kind == "plain":
        return {}, rng.choice([0, size, size]), True
    if kind == "capped":
        return {"max": bound(rng.choice([size, 5]), 0)}, size, True
    if kind == "boxed":
        return {"min": bound(1, 1), "max": bound(8, 0)}, size, True
    if kind == "negative":
        return {"min": None, "max": 0}, -size, True
    if kind == "negative box":
        return {"min": bound(-6, 0), "max": rng.choice([0, -1])}, -size, True
    if kind == "fixed":
        return {"min": size, "max": size}, size, True
    return ({"min": None} if kind == "free" else {"min": bound(-4, 0), "max": bound(4, 0)}), size - 2, False


def random_problem(seed, fuzzy_matrix=False, *, fuzzy_costs=None, fuzzy_limits=None):
    """A small problem in small integers, which bring ties, degeneracy, and empty and unbounded levels.

    The seed decides whether costs, limits or both are fuzzy, unless the caller does.
    """
    rng = random.Random(seed)
    costs, limits = rng.choice([(True, False), (False, True), (True, True), (True, True)])
    cost_share = 0.8 * (costs if fuzzy_costs is None else fuzzy_costs)
    limit_share = 0.6 * (limits if fuzzy_limits is None else fuzzy_limits)

    def maybe(value, share):
        return _estimate(rng, value) if rng.random() < share else value

    names = [f"x{j}" for j in range(rng.randint(2, 6))]
    bounds, inside, one_sign = {}, {}, {}
    for name in names:
        bounds[name], inside[name], one_sign[name] = _variable(rng, limit_share)

    rows = []
    for _ in range(rng.randint(1, 6)):
        used = rng.sample(names, rng.randint(1, len(names)))
        terms = {name: rng.choice([-3, -1, -1, 1, 1, 1, 2, 2, 4]) for name in used}
        activity = sum(a * inside[name] for name, a in terms.items())
        # A gap of 0 makes the point degenerate, and one below 0 can empty the levels near α = 1.
        gap = rng.choice([-1, 0, 0, 1, 2, 3, 5, 8])
        sides = rng.choice(
            [{"max": activity + gap}] * 4
            + [{"min": activity - gap}] * 2
            + [{"min": activity - 3, "max": activity + gap}, {"equals": activity}]
        )
        rows.append(
            {
                "terms": {n: maybe(a, 0.3 * fuzzy_matrix * one_sign[n]) for n, a in terms.items()},
                **{side: maybe(limit, limit_share) for side, limit in sides.items()},
            }
        )
    if rng.random() < 0.1:
        rows.append(json.loads(json.dumps(rng.choice(rows))))
    if rng.random() < 0.75:
        rows.append({"terms": {name: -1 if inside[name] < 0 else 1 for name in names}, "max": 25})
    return {
        "sense": rng.choice(["max", "min"]),
        "generator": rng.choice(["linear", "linear", "linear", *GENERATORS]),
        "constant": rng.choice([0, 0, 0, -7, 12.5]),
        "variables": bounds,
        "objective": {name: maybe(rng.randint(-3, 5), cost_share * one_sign[name]) for name in names},
        "constraints": [{"name": f"r{i}", **row} for i, row in enumerate(rows)],
    }


def with_dear_variables(document, seed):
    """Most of them stay out of every plan, at a bound of zero on either side."""
    rng, loss = random.Random(seed), -1 if document["sense"] == "max" else 1
    variables = list(document["variables"].items())
    for k in range(40):
        side = rng.choice([1, -1])
        variables.append((f"dear{k}", {} if side > 0 else {"min": None, "max": 0}))
        document["objective"][f"dear{k}"] = side * loss * rng.uniform(500, 900)
        if document["constraints"]:
            rng.choice(document["constraints"])["terms"][f"dear{k}"] = rng.choice([-1, 1, 2])
    rng.shuffle(variables)
    return {**document, "variables": dict(variables)}
