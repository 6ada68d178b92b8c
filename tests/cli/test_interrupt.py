"""Ctrl-C ends a command with status 130, and leaves no traceback, process or file behind."""

import os
import signal
import subprocess
import sys
import threading

import pytest

from symrel.structures.boolean import with_room

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")

EXPORT = ["export", "series(2)", "--life", "Fixed(p)", "-l", "c", "-o", "out"]
CLAIMS = """format = 1
[[claim]]
id = "quick"
formula = '1 = 1'
[[claim]]
id = "endless"
formula = '\\sum_{j=0}^{3000} (-1)^j \\binom{3000}{j} n = 0'
over = { n = "1..10000" }
"""
# As a terminal does, to the whole group.
PROGRAM = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(*_, **__):
    os.killpg(0, signal.SIGINT)
def after(owner, name):
    usual = getattr(owner, name)
    def call(*arguments, **options):
        result = usual(*arguments, **options)
        interrupt()
        return result
    setattr(owner, name, call)
{setup}
from symrel.cli.commands import main
sys.exit(main())
"""


@pytest.fixture
def interrupted(tmp_path):
    """Runs a command after `setup`, which says when it is interrupted."""
    (tmp_path / "out").write_text("as before")
    (tmp_path / "claims.toml").write_text(CLAIMS)

    def run(setup, *arguments):
        with subprocess.Popen(
            [sys.executable, "-c", PROGRAM.format(setup=setup), *arguments],
            cwd=tmp_path,
            env={**os.environ, "TMPDIR": str(tmp_path)},
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process:
            try:
                errors = process.communicate(timeout=60)[1]
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                raise
        assert process.returncode in (130, -signal.SIGINT)  # A shell shows both as 130.
        assert errors.strip() in ("", "[1/2] quick: proved")
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)
        assert sorted(os.listdir(tmp_path)) == ["claims.toml", "out"]
        assert (tmp_path / "out").read_text() == "as before"

    return run


def test_while_sympy_loads(interrupted):
    setup = (
        "sys.addaudithook(lambda x, given: x == 'import' and given[0] == 'sympy' and interrupt())"
    )
    interrupted(setup, *EXPORT)


def test_in_code_that_never_returns_to_python(interrupted):
    setup = """
import itertools, subprocess, symrel
def stuck(*_):
    subprocess.Popen(["sh", "-c", "kill -INT $PPID"], start_new_session=True)
    sum(itertools.repeat(0))
symrel.Measure.code = stuck
"""
    interrupted(setup, *EXPORT)


def test_while_the_output_is_written(interrupted):
    interrupted("import pathlib; after(pathlib.Path, 'write_bytes')", *EXPORT)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the scratch file has a name")
def test_while_a_diagram_is_in_a_scratch_file(interrupted):
    setup = """
import numpy, pathlib, oxidd.bdd
usual = pathlib.Path.read_text
pathlib.Path.read_text = lambda path: interrupt() if ".nodes" in usual(path) else usual(path)
"""
    interrupted(setup, "signature", "k_within_m(5, 10, 30, kind='F') & parallel(30)")


def test_while_a_worker_starts(interrupted):
    setup = "import symrel.claims.timed as timed; after(timed._Worker, '__init__')"
    interrupted(setup, "check", "claims.toml", "-o", "out", "--jobs", "2")


@pytest.mark.parametrize("command", ["check", "errata"])
def test_while_a_worker_is_busy(interrupted, command):
    setup = "import rich.progress; after(rich.progress.Progress, 'advance')"
    interrupted(setup, command, "claims.toml", "-o", "out", "--jobs", "2")


def test_a_caller_does_not_wait_for_a_build_in_a_thread():
    released, ended = threading.Event(), threading.Event()

    def attempt(capacity):
        while not released.wait(0.2):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
        ended.set()

    def interrupt(*_):
        signal.signal(signal.SIGUSR1, lambda *_: released.set())
        raise KeyboardInterrupt

    usual = signal.signal(signal.SIGUSR1, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            with_room(10_000, attempt)
        assert not released.is_set()
    finally:
        released.set()
        ended.wait()
        signal.signal(signal.SIGUSR1, usual)
