"""Edits of problem documents: crisp data drawn from the cuts, and one estimate made narrower."""

import copy

from tests.support.reference import cut_of


def estimates(document):
    """{(kind, constraint, variable, side): (holder, key)} for every fuzzy number, named as drivers are."""
    places = {("cost", None, name, None): (document["objective"], name) for name in document["objective"]}
    for name, bounds in document.get("variables", {}).items():
        places |= {("bound", None, name, side): (bounds, side) for side in bounds}
    for row in document["constraints"]:
        places |= {
            ("limit", row["name"], None, side): (row, side)
            for side in ("min", "max", "equals")
            if side in row
        }
        places |= {("entry", row["name"], name, None): (row["terms"], name) for name in row["terms"]}
    return {
        name: (holder, key) for name, (holder, key) in places.items() if isinstance(holder[key], list | dict)
    }


def draw(document, t, rng, *, corner=False):
    """A crisp problem with each number taken from its cut at t, or from one of the cut's two ends."""
    crisp = copy.deepcopy(document)
    for holder, key in estimates(crisp).values():
        ends = cut_of(holder[key], t)
        holder[key] = rng.choice(ends) if corner else rng.uniform(*ends)
    return crisp


def shrink(document, name, share):
    """The document with one estimate drawn towards the middle of its core by that share."""
    narrower = copy.deepcopy(document)
    holder, key = estimates(narrower)[name]
    (low, high), core = cut_of(holder[key], 1), cut_of(holder[key], 0)
    middle = sum(core) / 2
    holder[key] = [middle + (1 - share) * (corner - middle) for corner in (low, *core, high)]
    return narrower


def negate(number):
    (low, high), core = cut_of(number, 1), cut_of(number, 0)
    return [-high, -core[1], -core[0], -low]


def mirror(document):
    """The same problem in the other sense: every value changes its sign."""
    return {
        **document,
        "sense": "min" if document["sense"] == "max" else "max",
        "constant": -document.get("constant", 0),
        "objective": {name: negate(cost) for name, cost in document["objective"].items()},
    }


def scale_rows(document, factor):
    """The same problem with every row in other units."""

    def scaled(number):
        (low, high), core = cut_of(number, 1), cut_of(number, 0)
        return [factor * corner for corner in (low, *core, high)]

    rows = [
        {
            "name": row["name"],
            "terms": {name: scaled(entry) for name, entry in row["terms"].items()},
            **{side: scaled(row[side]) for side in ("min", "max", "equals") if side in row},
        }
        for row in document["constraints"]
    ]
    return {**document, "constraints": rows}
