"""Timing, and the report of a figure beside its target."""

import json
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Figure:
    name: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self):
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))

    def __str__(self):
        target = f"at least {self.at_least}" if self.at_least else f"at most {self.at_most}"
        verdict = f" (target {target}: {'met' if self.met else 'MISSED'})"
        has_target = self.at_least or self.at_most
        return f"{self.name}: {self.value:.3g}{verdict if has_target else ''}\n    {self.detail}"


def seconds(function, repeats=1):
    """The shortest of several runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_turns(measure, subjects, rounds):
    """Each subject's results. They take turns, so that a slow spell falls on all alike."""
    results = [[measure(subject) for subject in subjects] for _ in range(rounds)]
    return zip(*results, strict=True)


def in_fresh_process(function, *arguments):
    """The result of `function`, with no cache warm, and the process's peak memory in MB."""
    program = (
        f"import measuring, {function.__module__} as module;"
        f"measuring.report(module.{function.__name__}(*{arguments!r}))"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=Path(__file__).parent)
    return json.loads(output.splitlines()[-1])


def report(result):
    # On Linux, ru_maxrss starts at the parent's size, and VmHWM does not.
    status = Path("/proc/self/status")
    if status.exists():
        kilobytes = int(status.read_text().split("VmHWM:")[1].split()[0])
    else:
        kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps([result, kilobytes / 1024]))
