"""The manual's examples run, its links hold, and it covers the product."""

import re
import shutil
import warnings
from pathlib import Path
from urllib.parse import unquote

import pytest
import typer

import wirework
import wirework.optics
import wirework.tracing
from support.examples import Example, Reader, examples_in, not_printed
from support.own_files import OWN_FILES
from wirework.cli import app

PUBLIC = wirework, wirework.optics, wirework.tracing
ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
}
MANUAL = "\n".join(text for page, text in PAGES.items() if page.parent != ROOT)


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture
def reader(python, request, tmp_path, tmp_path_factory, monkeypatch, missing):
    if not shutil.which("bash"):
        missing("the examples need bash")
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wirework.WireworkWarning)
        yield Reader(python, tmp_path_factory.mktemp("programs"), request.getfixturevalue)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "```" in text], ids=named)
def test_the_examples_run(page, reader, tmp_path):
    if make := OWN_FILES.get(named(page)):
        make(tmp_path)
    for example in examples_in(PAGES[page]):
        reader.follow(example)


@pytest.mark.parametrize(
    "block",
    [
        "```sh\nwirework info absent.csv\ntrue\n```",
        "```console\n$ wirework --version\nsomething else\n```",
        "```console\n>>> for n in 1, 2:\n...     assert n == 1\n```",
        "```console\n$ wirework trace serve absent\n```",
        "```console\npython benchmarks/absent.py\n```",
        "```sh\nmake absent\n```",
        "```sh\npip install 'wirework[dask]'\n```",
        "```sh\npip install '.[absent]'\n```",
        "```text\n$ wirework demo\n```",
        "```bash\ntrue\n```",
    ],
)
def test_a_wrong_example_is_noticed(block, reader):
    with pytest.raises(AssertionError):
        list(map(reader.follow, examples_in(block)))


def test_examples_are_read_in_order_and_their_numbers_may_differ():
    page = "```python\na = 1\n```\n```sh\nfor n in 1\ndo :\ndone\nls \\\n  -l\n```\n```console\n$ wc\n3\n```"
    assert list(examples_in(page)) == [
        Example("python", "a = 1\n", []),
        Example("sh", "for n in 1\ndo :\ndone", []),
        Example("sh", "ls -l", []),
        Example("sh", "wc", ["3"]),
    ]
    assert not_printed(["Use 7,200 animals. [...]", "Use 7 worms."], "Use 900 animals. So.") == [
        "Use 7 worms."
    ]


def spellings(command):
    yield from (name for option in command.params if (name := max(option.opts, key=len)).startswith("--"))
    for name, below in getattr(command, "commands", {}).items():
        yield name
        yield from spellings(below)


def test_every_command_option_and_public_name_is_in_the_manual():
    words = {*spellings(typer.main.get_command(app)), *(name for home in PUBLIC for name in home.__all__)}
    obvious = {"--output", "--version", "__version__"}
    assert [word for word in sorted(words - obvious) if word not in MANUAL] == []


def test_every_public_name_loads():
    assert all(getattr(home, name) is not None for home in PUBLIC for name in home.__all__)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def links(page):
    """The file and the anchor of each link and image that stays in the project."""
    for link in re.findall(r'(?:\]\(|\bsrc="|\bhref=")(?!https?:)([^)"\s]+)', prose(page)):
        file, _, anchor = unquote(link).partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    """As GitHub makes them."""
    headings = (re.sub(r"\]\(.*?\)", "", text) for text in re.findall(r"^#+ +(.*)", prose(page), re.M))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_anchors_and_images_exist(page):
    assert [file for file, _ in links(page) if not file.exists()] == []
    assert [(file, anchor) for file, anchor in links(page) if anchor and anchor not in anchors(file)] == []


def test_every_page_and_figure_is_reached_from_the_readme():
    reached = [ROOT / "README.md"]
    for page in reached:
        if page in PAGES:
            reached += {file for file, _ in links(page)}.difference(reached)
    assert [named(file) for file in (*PAGES, *ROOT.glob("docs/figures/*")) if file not in reached] == []


def test_the_paths_that_a_contributor_is_given_exist():
    paths = re.findall(r"`([\w.]+/[\w./]*)`", prose(ROOT / "CONTRIBUTING.md"))
    homes = ROOT, *(ROOT / "src" / "wirework" / route for route in ("", "pooled", "tracing"))
    in_the_tree = [path for path in paths if not path.startswith((".venv/", "../"))]
    assert len(in_the_tree) > 20
    assert [path for path in in_the_tree if not any((home / path).exists() for home in homes)] == []
    packages = {f"{file.parent.name}/" for file in ROOT.glob("src/wirework/*/__init__.py")}
    assert packages - set(paths) == set()
