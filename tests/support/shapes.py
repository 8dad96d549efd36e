"""Small problems whose results have each shape that a display must handle. The values follow by hand."""


def one_variable(cost=1, entry=1, limit=1, sense="max", **bounds):
    return {
        "sense": sense,
        "variables": {"x": bounds},
        "objective": {"x": cost},
        "constraints": [{"name": "room", "terms": {"x": entry}, "max": limit}],
    }


CRISP = one_variable(cost=2, limit=3)  # 6
PRICES = one_variable(cost=[1, 2, 4], limit=10)  # upper 20 + 20t; threshold 20 − 10t
POLE = one_variable(entry=[-1, 1, 3])  # 1 / (1 − 2t), and unbounded from t = 1/2
JUMP = one_variable(entry=[-1, 1, 3], limit=0, max=5)  # 0, and 5 from t = 1/2
SHORT = one_variable(limit=[2, 4, 6], min=5)  # infeasible until t = 1/2, then 4 + 2t
NEVER = one_variable(limit=[1, 2, 3], min=5)
ENDLESS = one_variable(entry=-1)
OPEN_ABOVE = {  # upper is 3 while y costs money, and infinite from t = 1/2
    "sense": "max",
    "objective": {"x": 1, "y": [-3, -1, 1]},
    "constraints": [{"name": "room", "terms": {"x": 1}, "max": 3}],
}
# x + y ≤ 10 + 4t and x ≤ 11: the value is 30 + 12t until x stops at 11, and then 32 + 4t.
BREAK = {
    "name": "workshop",
    "sense": "max",
    "variables": {"doors": {"max": 11}},
    "objective": {"doors": 3, "windows": 1},
    "constraints": [{"name": "labour", "terms": {"doors": 1, "windows": 1}, "max": [6, 10, 14]}],
}


def staircase(steps):
    """A value with `steps` pieces: the budget grows with t, and buys ever less profitable items."""
    names = [f"item{k}" for k in range(steps)]
    return {
        "name": "staircase",
        "sense": "max",
        "variables": {name: {"max": 1} for name in names},
        "objective": {name: steps - k for k, name in enumerate(names)},
        "constraints": [{"name": "budget", "terms": dict.fromkeys(names, 1), "max": [0, 0, steps]}],
    }


def named(text):
    """A problem in which `text` is the name of the problem, of a variable and of a row."""
    return {
        "name": text,
        "sense": "max",
        "objective": {text: [1, 2, 4]},
        "constraints": [{"name": text, "terms": {text: 1}, "max": [8, 10, 12]}],
    }
