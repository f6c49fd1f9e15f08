"""What has been released keeps working: no public name, argument, command or option may go.

`public_surface.txt` lists them. Adding one passes; `python tests/test_public_surface.py` then adds it to the
list, which is a promise to keep it.
"""

import dataclasses
import inspect
import re
from enum import EnumType
from pathlib import Path
from typing import get_args, get_type_hints

import typer

import wirework
import wirework.optics
import wirework.tracing
from wirework.cli import app

PROMISED = Path(__file__).with_name("public_surface.txt")
ONLY_RETURNED = "wirework.tracing.Edit", "wirework.tracing.View"  # so their constructors are not promised


def arguments(name, function):
    """Each with whether it must be given. A positional one is listed with its place."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(parameters):
        several = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        required = each.default is each.empty and not several
        if not each.name.startswith("_"):
            yield name, each.name, required
        if each.kind == each.POSITIONAL_OR_KEYWORD:
            yield name, f"{each.name}@{place + 1}", False


def members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("wirework")]
    record = dataclasses.is_dataclass(kind) or issubclass(kind, tuple)
    found = {member for base in own for member in (*vars(base), *inspect.get_annotations(base))}
    if any("__init__" in vars(base) for base in own) and not record:
        if name not in ONLY_RETURNED and not issubclass(kind, Exception):
            yield from arguments(name, kind.__init__)
        found |= set(re.findall(r"self\.(\w+)(?=[\w., ]*(?::[^=\n]+)? = )", inspect.getsource(kind.__init__)))
    for member in sorted(each for each in found if not each.startswith("_")):
        yield name, f".{member}", False
        if inspect.isroutine(method := getattr(kind, member, None)) and hasattr(method, "__name__"):
            yield from arguments(f"{name}.{member}", method)


def library():
    for package in wirework, wirework.optics, wirework.tracing:
        for short in package.__all__:
            name, thing = f"{package.__name__}.{short}", getattr(package, short)
            yield name, "exists", False
            if inspect.isclass(thing):
                yield from members(name, thing)
            elif callable(thing):
                yield from arguments(name, thing)


def choices(command, option):
    kind = get_type_hints(command.callback).get(option.name)
    return [choice.value for each in (kind, *get_args(kind)) if isinstance(each, EnumType) for choice in each]


def commands(name, command):
    yield name, "exists", False
    places = (each for each in command.params if not each.opts[0].startswith("-"))
    yield from ((name, f"@{place}", each.required) for place, each in enumerate(places, 1))
    for each in command.params:
        for spelling in (spelling for spelling in each.opts if spelling.startswith("-")):
            yield name, spelling, each.required and spelling == each.opts[0]
            yield from ((name, f"{spelling}={choice}", False) for choice in choices(command, each))
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", below)


def surface():
    """Whether each (owner, part) is one that a caller must give."""
    found = *library(), *commands("wirework", typer.main.get_command(app))
    return {(owner, part): required for owner, part, required in found}


def promised():
    """The same. A line is an owner, a colon and its parts, of which the required ones end in !."""
    lines = (line.split(": ") for line in PROMISED.read_text(encoding="utf-8").splitlines())
    return {(owner, part.rstrip("!")): part.endswith("!") for owner, parts in lines for part in parts.split()}


def test_nothing_promised_is_gone():
    assert len(promised()) > 500
    assert sorted(promised().keys() - surface().keys()) == []


def test_nothing_promised_needs_more_than_it_did():
    before = promised()
    owners = {owner for owner, _ in before} | {owner + part for owner, part in before if part[0] == "."}
    required = (key for key, required in surface().items() if required and key[0] in owners)
    assert [key for key in required if not before.get(key)] == []


if __name__ == "__main__":
    parts = {}
    for (owner, part), required in (surface() | (promised() if PROMISED.exists() else {})).items():
        parts.setdefault(owner, []).append(part + "!" * required)
    lines = (f"{owner}: {' '.join(each)}\n" for owner, each in sorted(parts.items()))
    PROMISED.write_text("".join(lines), encoding="utf-8")
