"""The definitions of the three curves at one level t, by plain dense LP solves.

It reads problem documents itself and imports nothing from the product, so that the two can only
agree by both being right.
"""

import math

import highspy
import numpy as np

CURVES = ("lower", "threshold", "upper")
Status = highspy.HighsModelStatus


def cut_of(number, t):
    """The two ends of a number's cut at level t."""
    if isinstance(number, dict):
        if "center" in number:
            return number["center"] - t * number["spread"], number["center"] + t * number["spread"]
        return number["low"], number["high"]
    if isinstance(number, list):
        return number[1] + t * (number[0] - number[1]), number[-2] + t * (number[-1] - number[-2])
    return number, number


def level_of(document, alpha):
    """t = g(α) under the document's generator."""
    spec = document.get("generator", "linear")
    kind = spec if isinstance(spec, str) else spec["kind"]
    if kind == "table":
        return float(np.interp(alpha, *zip(*sorted(spec["points"]), strict=True)))
    if kind in ("linear", "power"):
        return (1 - alpha) ** (spec["p"] if kind == "power" else 1)
    if kind == "hyperbolic":
        return (1 - alpha) / alpha
    return math.log(1 / alpha) if kind == "exponential" else math.sqrt(2 * math.log(1 / alpha))


def variable_names(document):
    in_rows = [name for row in document["constraints"] for name in row["terms"]]
    return list(dict.fromkeys([*document.get("variables", {}), *document["objective"], *in_rows]))


class Level:
    """A document at level t: H(t) is `rows @ x <= limits` within `low` and `high`.

    `worst` and `best` are the costs of a maximisation: a minimisation's are negated by `sign`.
    """

    def __init__(self, document, t, necessary=False):
        self.names = variable_names(document)
        self.sign = 1 if document["sense"] == "max" else -1
        self.constant = document.get("constant", 0)
        bounds = [{"min": 0, "max": None, **document.get("variables", {}).get(n, {})} for n in self.names]
        never_positive = np.array([b["max"] is not None and cut_of(b["max"], 0)[1] <= 0 for b in bounds])

        def ends(terms):
            """The coefficients that make a sum smallest, and those that make it largest."""
            low, high = np.array([cut_of(terms.get(name, 0), t) for name in self.names], float).T
            return np.where(never_positive, high, low), np.where(never_positive, low, high)

        # The end of a lower limit that counts, and of an upper one.
        below, above = (1, 0) if necessary else (0, 1)
        self.low = np.array(
            [-math.inf if b["min"] is None else cut_of(b["min"], t)[below] for b in bounds], float
        )
        self.high = np.array(
            [math.inf if b["max"] is None else cut_of(b["max"], t)[above] for b in bounds], float
        )
        rows, limits = [], []
        for row in document["constraints"]:
            coefficients = ends(row["terms"])
            if (limit := row.get("max", row.get("equals"))) is not None:
                rows.append(coefficients[below])
                limits.append(cut_of(limit, t)[above])
            if (limit := row.get("min", row.get("equals"))) is not None:
                rows.append(-coefficients[above])
                limits.append(-cut_of(limit, t)[below])
        self.rows, self.limits = np.array(rows).reshape(-1, len(self.names)), np.array(limits, float)
        smallest, largest = ends(document["objective"])
        self.worst, self.best = (smallest, largest) if self.sign == 1 else (-largest, -smallest)

    def maximise(self, cost, at_least=None):
        """(max of cost @ x, x) over H(t), or over its part with best @ x >= at_least."""
        rows, limits = self.rows, self.limits
        if at_least is not None:
            rows, limits = np.vstack([rows, -self.best]), np.append(limits, -at_least)
        return maximise(cost, rows, limits, self.low, self.high)

    def threshold(self):
        """z(t) as the user sees it: None where H(t) is empty, and infinite where it has no bound."""
        value = self.maximise(self.worst)[0]
        return None if value == -math.inf else self.sign * value + self.constant

    def vector(self, plan):
        assert set(plan) <= set(self.names), f"the plan names unknown variables: {plan}"
        return np.array([plan.get(name, 0) for name in self.names], float)

    def outside(self, x):
        """How far x lies outside H(t), relative to the size of each row's terms."""
        rows = (self.rows @ x - self.limits) / (1 + abs(self.rows) @ abs(x))
        bounds = np.maximum(self.low - x, x - self.high) / (1 + abs(x))
        return float(max(0, *rows, *bounds))


def maximise(cost, rows, limits, low, high):
    """(max of cost @ x, x) with rows @ x <= limits: -inf where there is no x, inf where there is no bound."""
    if (low > high + 1e-12).any():
        return -math.inf, None
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("presolve", "off")  # it cannot always tell infeasible from unbounded
    highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
    highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
    count = len(cost)
    highs.addVars(count, np.minimum(low, high), high)
    for row, limit in zip(rows, limits, strict=True):
        used = np.flatnonzero(row).astype(np.int32)
        size = abs(row).max() or 1  # the tolerances of HiGHS are absolute
        highs.addRow(-math.inf, limit / size, len(used), used, row[used] / size)
    # Feasibility is settled first: HiGHS cannot always tell an empty model from an unbounded one.
    highs.run()
    if highs.getModelStatus() == Status.kNotset:  # this process has already run HiGHS with more threads
        highs.setOptionValue("threads", 0)
        highs.run()
    if highs.getModelStatus() == Status.kInfeasible:
        return -math.inf, None
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), -cost)
    for strategy in (4, 1):  # the primal simplex method, then the dual one from a cold start
        highs.setOptionValue("simplex_strategy", strategy)
        highs.run()
        status = highs.getModelStatus()
        if status == Status.kOptimal:
            x = np.array(highs.getSolution().col_value)
            return float(cost @ x), x
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            return math.inf, None
        highs.clearSolver()
    if status == Status.kInfeasible:  # the first run found a plan only within its tolerance
        return -math.inf, None
    raise AssertionError(f"the reference solve ended as {highs.modelStatusToString(status)}")


def solve_level(document, t, necessary=False):
    """(status, {curve: value}) at level t. There are no values unless the status is "optimal"."""
    level = Level(document, t, necessary)
    threshold = level.maximise(level.worst)[0]
    if math.isinf(threshold):
        return "unbounded" if threshold > 0 else "infeasible", {}
    far = near = threshold
    if (level.worst != level.best).any():
        far = level.maximise(level.best)[0]
        near = -level.maximise(-level.worst, at_least=threshold)[0]
        if near == math.inf:  # rounding alone has emptied S(t)
            near = -level.maximise(-level.worst, at_least=threshold - 1e-11 * (1 + abs(threshold)))[0]
    values = (near, threshold, far) if level.sign == 1 else (-far, -threshold, -near)
    return "optimal", {curve: value + level.constant for curve, value in zip(CURVES, values, strict=True)}


def judge_plan(document, t, curve, plan, necessary=False):
    """(the plan's value on a curve, how far it lies outside S(t), relatively)."""
    level = Level(document, t, necessary)
    x = level.vector(plan)
    threshold = level.maximise(level.worst)[0]
    shortfall = (threshold - level.best @ x) / (1 + abs(level.best) @ abs(x))
    hopeful = curve == ("upper" if level.sign == 1 else "lower")
    value = level.sign * float((level.best if hopeful else level.worst) @ x) + level.constant
    return value, max(level.outside(x), float(shortfall))
