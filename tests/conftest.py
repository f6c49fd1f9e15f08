import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def missing():
    """Call with what a test needs and cannot find: a skip here, a failure under CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def shared_data(missing):
    folder = Path(os.environ.get("WIREWORK_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        missing(f"no shared data in {folder}; set WIREWORK_DATA")
    return folder.resolve()


@pytest.fixture
def run(tmp_path):
    """Run the real command in an empty folder, and check its exit status."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "wirework", *map(str, arguments)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, encoding="utf-8")
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stderr
        return result

    return run
