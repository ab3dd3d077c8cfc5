import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from macroroute.lab import check

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("EXAMPLES", 60)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """A folder of other people's topology files, which are not ours to ship."""
    folder = Path(os.environ.get("MACROROUTE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no third-party topology files: set MACROROUTE_DATA to their folder")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the real command in a scratch folder, and check its exit code."""

    def run(*arguments, code=0):
        command = [sys.executable, "-m", "macroroute", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return run


def pytest_runtest_setup(item):
    if item.get_closest_marker("lab") and (missing := check()):
        pytest.skip(f"no lab can run here; missing: {', '.join(need.name for need in missing)}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and item.get_closest_marker("lab"):
        report.outcome = "failed"
        report.longrepr = f"a lab test was skipped in CI: {report.longrepr[2]}"
    return report
