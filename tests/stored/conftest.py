import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    """Opening a sample may upgrade it, so each test works in a copy of the folder."""
    shutil.copytree(Path(__file__).with_name("0.1"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
