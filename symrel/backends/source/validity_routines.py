"""The checks of a user's formulas in exported code, in the neutral form."""

from string import Template

LIFETIME_FAULTS = Template("""
def ${name}_joint(joint, parameters: Array):
    "Faults on either side of a change of formula, and a jump there that is not allowed."
    early = joint * (1.0 - $gap)
    late = joint * (1.0 + $gap)
    before = ${name}_survival(early, parameters)
    after = ${name}_survival(late, parameters)
    faults = ${name}_fault(early, parameters) + ${name}_fault(late, parameters)
    faults = faults + rises(before, after) + where(before - after > $largest_drop, 1.0, 0.0)
    return where(joint > 0, faults, 0.0)

def ${name}_faults(parameters: Array):
    "The number of signs that a formula is no lifetime at these values."
    faults = 0.0
    before = 1.0
    for i in range($times):
        now = ${name}_survival(tried_times[i], parameters)
        faults = faults + ${name}_fault(tried_times[i], parameters) + rises(before, now)
        before = where(isnan(now), before, now)
$joints    return faults
""")

COUNT_FAULTS = Template("""
def joint_count_faults(parameters: Array):
    "The chance that j given components have failed, and no other, is a difference of order j."
    faults = 0.0
    chance = storage($cells)
    size = storage($cells)
    for i in range($times):
        for row in range($cells):
            chance[row] = joint_series(row, joint_times[i], parameters)
            size[row] = fabs(chance[row])
        for j in range($cells):
            faults = faults + where(sign_of_sum(chance[$n - j], size[$n - j]) < 0, 1.0, 0.0)
            for row in range($n - j):
                chance[row] = chance[row] - chance[row + 1]
                size[row] = size[row] + size[row + 1]
    return faults
""")

PAIR_FAULTS = Template("""
def joint_pair_faults(parameters: Array):
    "The chance that two components fail in given intervals must not be negative."
    faults = 0.0
    above = storage($times)
    below = storage($times)
    for i in range($times):
        for j in range($times):
            above[j] = below[j]
            below[j] = joint_pair(pair_times[i], pair_times[j], parameters)
            if i > 0 and j > 0:
                chance = above[j - 1] - below[j - 1] - above[j] + below[j]
                size = fabs(above[j - 1]) + fabs(below[j - 1]) + fabs(above[j]) + fabs(below[j])
                faults = faults + where(sign_of_sum(chance, size) < 0, 1.0, 0.0)
    return faults
""")
