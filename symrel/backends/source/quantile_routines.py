"""The search for a quantile in exported code, in the neutral form."""

QUANTILE = """
def has_reached(t, level, parameters: Array):
    if level < 0.5:
        return where(unreliability(t, parameters) >= level, 1.0, 0.0)
    working = reliability(t, parameters)
    if isnan(working):
        "At the end of a support, 1 - t/a has cancelled, but t/a has not."
        return where(unreliability(t, parameters) > level + 1e-9, 1.0, 0.0)
    return where(working <= 1.0 - level, 1.0, 0.0)

def is_level(t, level, parameters: Array):
    "1 if the unreliability at t is the level but for rounding, as 1 - 0.9 is 0.1."
    failed = unreliability(t, parameters)
    gap = where(level < 0.5, failed - level, 1.0 - level - reliability(t, parameters))
    size = fmin(level, 1.0 - level)
    if fabs(gap) <= fmin(2.3e-16 + 2e-15 * size, 1e-6 * size):
        "A level with all 16 digits may be meant to differ."
        return where(failed == level or floor(level * 1e14 + 0.5) / 1e14 == level, 1.0, nan)
    return 0.0

def end_of_time(parameters: Array):
    "A time at which the reliability has its limit. A formula may be 0 times infinity at infinity."
    if reliability(inf, parameters) >= 0:
        return inf
    far = 1e300
    while far > 1e15:
        if reliability(far, parameters) == reliability(sqrt(far), parameters):
            return far
        far = sqrt(far)
    return inf

def crossing(level, parameters: Array):
    "By bisection; nan where the curve is so flat that rounding decides the time."
    high = 1.0
    while has_reached(high, level, parameters) == 0:
        high = 4.0 * high
        if high > 1e300:
            return nan
    low = high / 4.0
    while has_reached(low, level, parameters) > 0 and low > 0:
        high = low
        low = low / 4.0
    for i in range(56):
        middle = (low + high) / 2.0
        reached = has_reached(middle, level, parameters)
        high = where(reached > 0, middle, high)
        low = where(reached > 0, low, middle)
    "A probability without a value is never taken for one below the level."
    if isnan(unreliability(low, parameters) + reliability(low, parameters)):
        return nan
    low = low * (1.0 - 1e-9)
    if level < 0.5:
        return where(unreliability(low, parameters) < level * (1.0 - 1e-15), high, nan)
    return where(reliability(low, parameters) > (1.0 - level) * (1.0 + 1e-15), high, nan)

def quantile(level, parameters: Array):
    "The first time at which the unreliability reaches the level."
    if has_reached(0.0, level, parameters) > 0 or is_level(0.0, level, parameters) > 0:
        return 0.0
    far = end_of_time(parameters)
    if reliability(far, parameters) > 0:
        is_limit = is_level(far, level, parameters)
        if isnan(is_limit):
            return nan
        if is_limit > 0:
            return time_of_limit(level, parameters)
        if has_reached(far, level, parameters) == 0 and unreliability(far, parameters) >= 0:
            return inf
    return crossing(level, parameters)
"""

LAST_FAILURE = """
def failing_until(joint, level, parameters: Array):
    "The joint if the system can fail at it or just before it, and otherwise 0."
    if joint > 0:
        if is_level(joint * (1.0 - 1e-12), level, parameters) == 0:
            if unreliability(joint * (1.0 - 1e-12), parameters) < level:
                return joint
        before = log_density(joint * 0.999, parameters)
        return where(before == -inf, 0.0, where(before > -inf, joint, nan))
    return 0.0
"""
