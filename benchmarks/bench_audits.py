"""The four bundled audits on two cores, beside their own claims' time in one process."""

import resource
import time

from measuring import Figure, in_fresh_process

import symrel as sr
from symrel.claims.files import bundled_papers

JOBS = 2


def audited():
    start = time.perf_counter()
    findings = [x for name in bundled_papers() for x in sr.check(name, jobs=JOBS).findings]
    largest_worker = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    decided = sum(finding.status != "undecided" for finding in findings)
    work = sum(finding.seconds for finding in findings)
    return time.perf_counter() - start, work, len(findings), decided, largest_worker


def figures():
    (wall, work, claims, decided, worker), own = in_fresh_process(audited)
    yield Figure("the four audits, seconds", wall, f"{claims} claims; the aim is about a minute")
    yield Figure("their claims' own time over that", work / wall, f"with {JOBS} jobs")
    yield Figure("claims decided, %", 100 * decided / claims, f"{decided} of them", at_least=95)
    detail = f"this process and {JOBS} workers, each at its peak"
    yield Figure("peak memory of the audits, MB", own + JOBS * worker, detail, at_most=2000)
