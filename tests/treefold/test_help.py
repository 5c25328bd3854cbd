"""What `help()` shows of the public names."""

import doctest
import inspect
import re

import pytest

import treefold
from tests.treefold.support import GOLDEN, parser_of
from treefold._models.families import NAMES, family


def public_objects():
    found = {"treefold": treefold}
    for name in treefold.__all__:
        if callable(value := getattr(treefold, name)):
            found[name] = value
        if inspect.isclass(value):
            own = (each for each in vars(value) if not each.startswith("_"))
            members = {f"{name}.{each}": getattr(value, each) for each in own}
            found |= {key: each for key, each in members.items() if not _is_slot(each)}
    return found


def _is_slot(member):
    return inspect.ismemberdescriptor(member)


def arguments_of(value):
    is_made_by_users = value in (treefold.Tree, treefold.Pattern)
    if inspect.isfunction(value) or is_made_by_users:
        return [name for name in inspect.signature(value).parameters if name != "self"]
    return []


def entries(text):
    """The names that start an indented line of a docstring, as in `name: what it means`."""
    return set(re.findall(r"(?m)^ +\**(\w+): \S", text))


PUBLIC = public_objects()


@pytest.mark.parametrize("name", PUBLIC)
def test_help_explains_each_argument_and_its_example_works(name, monkeypatch):
    text, arguments = inspect.getdoc(PUBLIC[name]), arguments_of(PUBLIC[name])
    assert text
    assert set(arguments) <= entries(text)
    assert ">>> " in text or not arguments
    monkeypatch.chdir(GOLDEN.parent)
    names = {"treefold": treefold, "parser": parser_of()}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed


@pytest.mark.parametrize("name", NAMES)
def test_help_lists_each_familys_options(name):
    own = family(name)
    for function, options in (treefold.load, own.options), (treefold.train, own.training_options):
        text = inspect.getdoc(function).partition(f"Options of the {name} models:")[2]
        assert entries(text.partition("\n\n")[0]) == {option.name for option in options}
