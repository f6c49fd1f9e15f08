"""One spelling and one meaning for each idea, in the commands of all three routes."""

import inspect
import json
from collections import defaultdict

import pytest
import typer

import wirework
from wirework.cli import app


def leaves(command, words=()):
    if not hasattr(command, "commands"):
        yield " ".join(words), command
    for name, below in getattr(command, "commands", {}).items():
        yield from leaves(below, (*words, name))


COMMANDS = dict(leaves(typer.main.get_command(app)))
OPTIONS = defaultdict(dict)
for name, command in COMMANDS.items():
    for parameter in command.params:
        for spelling in parameter.opts:
            if spelling.startswith("-"):
                OPTIONS[spelling][name] = parameter


@pytest.mark.parametrize("spelling", ["--seed", "--json", "--no-report", "--scheduler", "--sheet"])
def test_a_shared_option_is_the_same_everywhere(spelling):
    forms = {(each.help, each.default, each.metavar, *each.opts) for each in OPTIONS[spelling].values()}
    assert len(forms) == 1


@pytest.mark.parametrize(
    ("long", "short"), [("--output", "-o"), ("--relative-noise", "--noise"), ("--colours", "--colors")]
)
def test_two_spellings_always_go_together(long, short):
    assert OPTIONS[long]
    assert OPTIONS[long] == OPTIONS[short]


def test_whatever_writes_an_output_takes_force():
    assert set(OPTIONS["--output"]) - set(OPTIONS["--force"]) == set()
    assert not any(each.default for each in OPTIONS["--force"].values())


def test_whatever_simulates_takes_a_seed():
    assert {name for name in COMMANDS if "simulate" in name} - set(OPTIONS["--seed"]) == set()


def test_whatever_takes_one_connectome_takes_its_sheet():
    takers = {name for name, each in COMMANDS.items() if "connectome" in [p.name for p in each.params]}
    assert len(takers) > 10
    assert takers - set(OPTIONS["--sheet"]) == set()


def test_everything_is_explained_in_sentences():
    helps = {name: command.help for name, command in COMMANDS.items()}
    helps |= {f"{name} {each.name}": each.help for name, c in COMMANDS.items() for each in c.params}
    assert [name for name, text in helps.items() if not (text or "").endswith(".")] == []


@pytest.mark.parametrize("name", ["", "reconstruct", "optics measure", "trace export"])
def test_help_shows_no_value_after_a_switch(run, name):
    shown = run(*name.split(), "-h").stdout
    assert "--help" in shown
    assert "<bool>" not in shown


FUNCTIONS = {
    name: function
    for name in COMMANDS
    if name != "sweep" and inspect.isfunction(function := getattr(wirework, name.replace("-", "_"), None))
} | {"patterns": wirework.stimulation_patterns}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_command_and_its_function_have_the_same_defaults(name):
    arguments = inspect.signature(FUNCTIONS[name]).parameters
    shared = [each for each in COMMANDS[name].params if each.name in arguments and not each.required]
    assert shared
    for option in shared:
        default = arguments[option.name].default
        if isinstance(default, tuple):
            default = ",".join(map(str, default))
        if default is not inspect.Parameter.empty:
            assert option.default == default, option.name


@pytest.mark.parametrize(
    ("arguments", "main"),
    [(["reconstruct", "a"], "edges.csv"), (["compare", "a", "a"], "differences.csv")],
)
def test_results_end_alike(run, tmp_path, arguments, main):
    (tmp_path / "circuit.csv").write_text("pre,post,weight\nA,B,3\nB,C,1\nC,A,2\n")
    run("simulate", "circuit.csv", "-o", "a", "--animals", 50)
    said = run(*arguments, "-o", "out", "--no-report").stdout.splitlines()[-1]
    assert said.replace("\\", "/") == f"Wrote out/{main}"
    assert list(json.loads((tmp_path / "out/summary.json").read_text()))[-3:] == [
        "warnings",
        "settings",
        "version",
    ]


@pytest.mark.parametrize("name", [name for name in COMMANDS if name.startswith("simulate")])
def test_a_taken_output_is_refused_before_any_work(run, tmp_path, name):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/notes.txt").write_text("mine")
    size = ["--trials", 9, "--record", "A"] if "stimulation" in name else ["--animals", 9]
    assert "--force" in run(name, "absent.csv", "-o", "mine", *size, status=1).stderr
