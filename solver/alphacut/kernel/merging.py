"""Joins neighbouring steps that one formula describes, so that no result shows how t was split."""

from alphacut.arrays import Floats, Ints
from alphacut.kernel.compiling import compiled, entry, inlined
from alphacut.kernel.roots import evaluate, size_at
from alphacut.steps import ANCHOR, APPROXIMATE, COEFFICIENTS, FROM, KIND, TO
from alphacut.tolerances import POLE, ROUNDING, SAME_VALUE


@inlined
def value_and_doubt(step: Floats, top: int, t: float) -> tuple[float, float]:
    """A formula's value, and its rounding error where the denominator is nearly zero."""
    width, h = (len(step) - COEFFICIENTS) // 3, t - step[ANCHOR]
    denominator = step[COEFFICIENTS + width : COEFFICIENTS + 2 * width]
    bottom = evaluate(denominator, h)
    value = evaluate(step[top : top + width], h) / bottom
    return value, ROUNDING * abs(value) * size_at(denominator, h) / abs(bottom)


@compiled
def describes(step: Floats, other: Floats, top: int, start: float, end: float) -> bool:
    """Whether one step's formula gives another's values between two levels, without passing a pole."""
    width = (len(step) - COEFFICIENTS) // 3
    denominator = step[COEFFICIENTS + width : COEFFICIENTS + 2 * width]
    for h in (start - step[ANCHOR], end - step[ANCHOR]):
        if evaluate(denominator, h) < -POLE * size_at(denominator, h):
            return False
    nodes = 5 + width // 4
    for k in range(nodes):
        t = start + (end - start) * (k + 0.02) / (nodes - 0.96)
        mine, _ = value_and_doubt(step, top, t)
        theirs, doubt = value_and_doubt(other, top, t)
        if not abs(mine - theirs) <= SAME_VALUE * (1 + abs(theirs)) + doubt:
            return False
    return True


@entry
def group_steps(steps: Floats, top: int, groups: Ints) -> int:
    """Groups by the numerator that starts in column `top`, and returns the number of groups.

    `groups` gets each one's first step, its last, and the step whose formula holds for it all.
    """
    count = 0
    for newest in range(len(steps)):
        first = chosen = newest
        while count > 0:
            before, other = groups[0, count - 1], groups[2, count - 1]
            start, joint, end = steps[before, FROM], steps[first, FROM], steps[newest, TO]
            if steps[first - 1, TO] != joint or start == joint:
                break
            if max(steps[chosen, KIND], steps[other, KIND]) > APPROXIMATE:
                if steps[chosen, KIND] != steps[other, KIND]:
                    break
            else:
                forward = describes(steps[other], steps[chosen], top, joint, end)
                backward = describes(steps[chosen], steps[other], top, start, joint)
                if not (forward or backward):
                    break
                wider = steps[other, TO] - steps[other, FROM] >= steps[chosen, TO] - steps[chosen, FROM]
                chosen = other if forward and (wider or not backward) else chosen
            first, count = before, count - 1
        groups[0, count], groups[1, count], groups[2, count] = first, newest, chosen
        count += 1
    return count
