"""The manual's examples run, and it covers the product."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import wirework
import wirework.optics
import wirework.tracing
from wirework.cli import app

PUBLIC = wirework, wirework.optics, wirework.tracing
ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def examples(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page, "(?:sh|python)")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, missing):
    shell = shutil.which("bash") or missing("the examples need bash")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, language in ([shell, "-ec"], "sh"), ([sys.executable, "-c"], "python"):
        done = subprocess.run(
            [*command, examples(page, language)],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr


def spellings(command):
    yield from (name for option in command.params if (name := max(option.opts, key=len)).startswith("--"))
    for name, below in getattr(command, "commands", {}).items():
        yield name
        yield from spellings(below)


def test_every_command_option_and_public_name_is_in_the_manual():
    words = {*spellings(typer.main.get_command(app)), *(name for home in PUBLIC for name in home.__all__)}
    obvious = {"--output", "--version", "__version__"}
    assert [word for word in sorted(words - obvious) if word not in MANUAL] == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES if f"docs/{page.name}" not in readme] == []


def test_every_public_name_loads():
    assert all(getattr(home, name) is not None for home in PUBLIC for name in home.__all__)
