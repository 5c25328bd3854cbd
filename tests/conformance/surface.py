"""Lists what a program may rely on: public names, arguments, commands, flags, options and models.

Run on a released version, it writes the record that `test_released_surface.py` holds us to:

    python tests/conformance/surface.py > tests/conformance/surface-COMMIT.json
"""

import inspect
import json
from importlib import import_module

import click

from treefold._cli.group import cli
from treefold._models.families import NAMES, family
from treefold._models.opening import BUNDLED, open_model

MODULES = ("treefold", "treefold.integrations.nltk", "treefold.integrations.spacy")
_PROTOCOLS = {"__call__", "__iter__", "__len__", "__getitem__", "__str__", "__eq__", "__hash__"}
_CLICK_LIMITS = ("choices", "min", "max")
_PLAIN = str | int | float | bool | None


def surface(modules=MODULES):
    """Facts by name. `breaks` says how each kind may change."""
    facts = {**dict(_commands()), **dict(_parsers())}
    for module in map(import_module, modules):
        for name in module.__all__:
            facts.update(_described(f"{module.__name__}.{name}", getattr(module, name)))
    return facts


def breaks(old, new):
    """The names of the old facts that a program can no longer rely on."""
    return [name for name in old if name not in new or not _holds(name, old[name], new[name])]


def _holds(name, old, new):
    match name.rpartition(": ")[2]:
        case "required":
            return set(new) <= set(old)
        case "positional":
            return new[: len(old)] == old
        case "limits":
            (choices, least, most), (new_choices, new_least, new_most) = old, new
            return (
                (not new_choices or (bool(choices) and set(choices) <= set(new_choices)))
                and (new_least is None or (least is not None and new_least <= least))
                and (new_most is None or (most is not None and new_most >= most))
            )
        case "names":
            return set(old) <= set(new)
    return old == new


def _described(name, value):
    yield name, True
    if inspect.isclass(value):
        own = [base for base in value.__mro__ if base.__module__.startswith("treefold")]
        members = {each for base in own for each in (*vars(base), *inspect.get_annotations(base))}
        public = sorted(each for each in members if each[0] != "_" or each in _PROTOCOLS)
        yield f"{name}: names", public
        yield f"{name} bases: names", [b.__name__ for b in value.__mro__ if b.__name__[0] != "_"]
        for member in ["__init__", *public]:
            if inspect.isfunction(method := getattr(value, member, None)):
                yield from _arguments(f"{name}.{member}", method)
    elif inspect.isfunction(value):
        yield from _arguments(name, value)


def _arguments(name, function):
    every = inspect.signature(function).parameters.values()
    named = [each for each in every if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    yield f"{name}(): names", [each.name for each in every]
    yield f"{name}(): positional", [each.name for each in named if each.kind != each.KEYWORD_ONLY]
    yield f"{name}(): required", [each.name for each in named if each.default is each.empty]
    for each in named:
        if isinstance(each.default, _PLAIN):
            yield f"{name}({each.name}): default", each.default


def _commands():
    context = click.Context(cli)
    for name in cli.list_commands(context):
        command, title = cli.get_command(context, name), f"treefold {name}"
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        yield f"{title}: positional", [each.nargs for each in arguments]
        yield f"{title}: required", [each.opts[-1] for each in command.params if each.required]
        for each in command.params:
            is_argument = each in arguments
            spellings = each.opts + each.secondary_opts
            for spelling in [f"argument {arguments.index(each)}"] if is_argument else spellings:
                key = f"{title} {spelling}"
                yield key, "flag" if getattr(each, "is_flag", False) else "value"
                if each.multiple:
                    yield f"{key}: repeats", True
                if each.default is not None and isinstance(each.default, _PLAIN):
                    yield f"{key}: default", each.default
                yield _limits(key, *(getattr(each.type, x, None) for x in _CLICK_LIMITS))


def _parsers():
    for name in NAMES:
        parser = family(name)
        yield f"{name} reports: names", sorted(parser.reports)
        yield f"{name} outputs: names", sorted(parser.writers)
        for kind, options in (("option", parser.options), ("training", parser.training_options)):
            for each in options:
                key = f"{name} {kind} {each.name}"
                yield key, each.type.__name__
                yield _limits(key, each.choices, each.minimum, each.maximum)
    for name in BUNDLED:
        yield f"model {name}", open_model(name).manifest["parser"]


def _limits(key, choices, minimum, maximum):
    return f"{key}: limits", [list(choices or ()), minimum, maximum]


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(fact)}" for name, fact in surface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
