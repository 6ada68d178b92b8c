import gc

import pytest
from hypothesis import HealthCheck, settings

from symrel.cli.commands import main

# SymPy's caches make a large heap that is all alive, and looking through it often is a waste.
gc.set_threshold(50_000, 20, 100)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def run(capsys):
    """A command's exit status, output and errors."""

    def command(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return command
