"""Reading a Tregex pattern. The grammar, where [x] is optional and {x} repeats:

pattern      = node {"|" node}
node         = operand [alternatives]
operand      = "(" node {"|" node} ")" | description
alternatives = conjunction {"|" conjunction}
conjunction  = constraint {["&"] constraint}
constraint   = ("!" | "?") constraint | "[" alternatives "]" | "(" alternatives ")"
             | relation operand | "<..." "{" [node {";" node}] "}"
relation     = RELATION [NUMBER] | CHAIN ("(" labels ")" | "[" labels "]" | ["!"] REGEX)
description  = labels {"#" NUMBER "%" NAME} ["=" NAME]
             | ["!"] ("_ROOT_" | ["@"] "~" NAME) ["=" NAME] | ["!"] "=" NAME
labels       = ["!"] ["@"] (LABEL | REGEX | "__") {"|" ["@"] (LABEL | REGEX)}

The "|" of `labels` has no space before it. With one, it starts another `node`.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from treefold_trees.errors import InputError
from treefold_trees.query import conditions, relations
from treefold_trees.query.conditions import Condition, Related, all_of, any_of
from treefold_trees.query.descriptions import (
    Alternative,
    Description,
    basic_category,
    description_of,
)
from treefold_trees.query.flat import FlatTree

_DEEPEST = 50
_SYMBOL = r"""\s()/|@!\#%&=?\[\]><~.,$:{};"""
_NAME = re.compile(rf"[^{_SYMBOL}]+")
# The $ of PRP$ belongs to the label before whatever could not follow the sister relation.
_NO_NODE = r"""
    \s* (?: $ | [)\]|&;}]           # the end of the pattern, or of a part of it
          | [:<>?\[] | ==           # another relation
          | !\s*[<>$.,\[] | !== )   # a negated one
    | \s+ [$.,]                     # without the space, these spell $. and $,
"""
_LABEL = re.compile(rf"{_NAME.pattern} (?: \$ (?= {_NO_NODE} ) )?", re.VERBOSE)
_DOLLAR_AND_NAME = re.compile(rf"\$=({_NAME.pattern})")
_REGEX = re.compile(r"/((?:\\.|[^\\/])*)/", re.DOTALL)
_NUMBER = re.compile(r"[0-9]{1,9}")
_NUMBERED = re.compile(rf"(<<<|<|>)(-?)({_NUMBER.pattern})")
_CHAIN = re.compile(r"([<>.,])\+")
_RELATION = re.compile("|".join(map(re.escape, sorted(relations.RELATIONS, key=len, reverse=True))))
# Brackets and negation can open either a constraint or a node; what follows them tells which.
_CONSTRAINT_AHEAD = re.compile(r"[\s!?(]*(?:[\[<>$.,:]|==)")
# After a space, a number is part of the relation only if a node follows: CD < 2 finds the word 2.
_NODE_AHEAD = rf"(?!{_CONSTRAINT_AHEAD.pattern})(?:\s+[^\s)\]|&;}}]|[(/@!~])"
_SPACED_NUMBERED = re.compile(rf"(<<<|<|>)\s*(-?)\s*({_NUMBER.pattern})(?={_NODE_AHEAD})")
_ANOTHER_LABEL = re.compile(rf"\|(?=\s*(?!_ROOT_)@?(?:/|{_NAME.pattern}))")
_NAMING = re.compile(r"=(?!=)")
_JAVA_QUOTING = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\.", re.DOTALL)


class PatternReader:
    def __init__(self, text: str) -> None:
        self.uses_heads = False
        self.descriptions: list[Description] = []
        self._text = text
        self._at = 0
        self._depth = 0
        self._names: set[str] = set()  # those that a reference here could mean
        self._negated = False

    def read(self) -> Condition:
        condition = self._either(self._node)
        if self._column() <= len(self._text):
            raise self._expected("a relation such as '<'")
        return condition

    def _either(self, read: Callable[[], Condition], of_constraints: bool = False) -> Condition:
        """Alternatives, each of which may give the same names."""
        before, given, parts = self._names, set[str](), []
        while True:
            self._names = set(before)
            parts.append(read())
            given |= self._names
            # What follows a | tells whether it joins constraints or whole nodes.
            if not self._ahead("|") or self._constraint_ahead(skip=1) != of_constraints:
                break
            self._take("|")
        self._names = given
        return any_of(parts)

    def _node(self) -> Condition:
        operand = self._operand()
        if self._constraint_ahead() or self._ahead("&"):
            self._take("&")
            return conditions.All(operand, self._alternatives())
        return operand

    def _operand(self) -> Condition:
        if not self._ahead("("):
            return self._description()
        with self._within("(", ")"):
            return self._either(self._node)

    def _alternatives(self) -> Condition:
        return self._either(self._conjunction, of_constraints=True)

    def _conjunction(self) -> Condition:
        parts = [self._constraint()]
        while self._take("&") or self._constraint_ahead():
            parts.append(self._constraint())
        return all_of(parts)

    def _constraint(self) -> Condition:
        if self._ahead("!"):
            outer, self._negated = self._negated, True
            with self._within("!"):
                negated = conditions.Not(self._constraint())
            self._negated = outer
            return negated
        if self._ahead("?"):
            with self._within("?"):
                return conditions.Optional(self._constraint())
        for opener, closer in ("[]", "()"):
            if self._ahead(opener):
                with self._within(opener, closer):
                    return self._alternatives()
        if self._take("<..."):
            return self._all_children()
        return Related(self._relation(), self._operand())

    def _all_children(self) -> Condition:
        with self._within("{", "}"):
            children = [] if self._ahead("}") else [self._node()]
            while self._take(";"):
                children.append(self._node())
        counted = Related(relations.with_children(len(children)), Condition())
        placed = (Related(relations.nth_child(n), child) for n, child in enumerate(children, 1))
        return conditions.All(*placed, counted)

    def _relation(self) -> relations.Relation:
        column = self._column()
        if numbered := self._match(_NUMBERED) or self._match(_SPACED_NUMBERED):
            symbol, number = numbered[1], int(numbered[2] + numbered[3])
            if number == 0:
                raise self._error("children and leaves are counted from 1, or from -1", column)
            if symbol == "<<<":
                return relations.nth_leaf(number)
            child = relations.nth_child(number)
            return child if symbol == "<" else child.inverse()
        if chain := self._match(_CHAIN):
            return relations.through(chain[1], self._inner_nodes())
        if plain := self._match(_RELATION):
            self.uses_heads |= "#" in plain[0]
            return relations.RELATIONS[plain[0]]
        raise self._expected("a relation such as '<'")

    def _inner_nodes(self) -> Callable[[str], bool]:
        """The test for the labels along a chain, as in `<+(VP)`, `<+[VP]` and `<+/VP/`."""
        is_bare = self._ahead("/") or self._ahead("!")
        brackets = ("", "") if is_bare else ("[", "]") if self._ahead("[") else ("(", ")")
        with self._within(*brackets):
            negated = self._take("!")
            matches = self._labels(basic=self._take("@"), may_have_spaces=not is_bare)
        return lambda label: matches[label] != negated

    def _description(self) -> Condition:
        negated = self._take("!")
        if self._match(_NAMING):
            return conditions.RefersTo(self._reference(), lambda _, a, b: (a == b) != negated)
        basic = self._take("@")
        parts: list[Condition]
        if self._take("~"):
            view: Callable[[str], str] = basic_category if basic else str

            def same_label(tree: FlatTree[Any], a: int, b: int) -> bool:
                return (view(tree.labels[a]) == view(tree.labels[b])) != negated

            parts = [conditions.RefersTo(self._reference(), same_label)]
        elif self._take("_ROOT_"):
            parts = [conditions.Not(conditions.IsRoot()) if negated else conditions.IsRoot()]
        else:
            description = self._labels(basic)
            labelled = conditions.Labelled(description)
            parts = [conditions.Not(labelled) if negated else labelled]
            while self._ahead("#"):
                parts.append(self._variable(description, negated))
        if self._match(_NAMING):
            parts.append(self._naming())
        return all_of(parts)

    def _labels(self, basic: bool, may_have_spaces: bool = False) -> Description:
        alternatives = [self._alternative(basic)]
        while True:
            if may_have_spaces:
                self._skip_spaces()
            if not _ANOTHER_LABEL.match(self._text, self._at):
                break
            self._take("|")
            basic = self._take("@") or basic
            alternatives.append(self._alternative(basic))
        self.descriptions.append(description_of(tuple(alternatives)))
        return self.descriptions[-1]

    def _alternative(self, basic: bool) -> Alternative:
        if self._ahead("/"):
            return self._expression(basic)
        label = self._match(_LABEL)
        if not label:
            raise self._expected("a label, a /regular expression/ or __")
        # PRP$=a gives a name, unless a is taken: it then means a PRP that is a sister of a.
        named = _DOLLAR_AND_NAME.match(self._text, self._at)
        if named and named[1] not in self._names:
            self._take("$")
            return Alternative(f"{label[0]}$", None, basic)
        return Alternative(label[0], None, basic)

    def _expression(self, basic: bool) -> Alternative:
        import regex  # unlike re, it has Java's \p{Lu}, [a&&b] and (?<name>...)

        column = self._column()
        written = self._match(_REGEX)
        if not written:
            raise self._error("this '/' opens a regular expression that is never closed", column)
        source = _JAVA_QUOTING.sub(lambda m: m[0] if m[1] is None else re.escape(m[1]), written[1])
        try:
            return Alternative(written[0], regex.compile(source, regex.VERSION1), basic)
        except RecursionError:
            raise self._error("bad regular expression: it is nested too deeply", column) from None
        except regex.error as error:
            if error.pos is not None and source == written[1]:
                column += error.pos + 1
            raise self._error(f"bad regular expression: {error.msg}", column) from None

    def _variable(self, description: Description, negated: bool) -> Condition:
        column = self._column()
        self._take("#")
        first, *others = description.alternatives
        if negated or others or not first.expression:
            raise self._error("only a regular expression that matches can set a variable", column)
        number = self._match(_NUMBER)
        if not (number and self._take("%")):
            raise self._expected("a group's number and a variable, as in #1%x")
        if int(number[0]) > first.expression.groups:
            raise self._error(f"the regular expression has no group {number[0]}", column)
        return conditions.Captures(first, int(number[0]), self._name())

    def _naming(self) -> Condition:
        column, name = self._column(), self._name()
        if self._negated:
            raise self._error("a node under a negated relation cannot have a name", column)
        if name in self._names:
            raise self._error(f"the name {name} is taken; to mean that node, write ={name}", column)
        self._names.add(name)
        return conditions.Named(name)

    def _reference(self) -> str:
        column, name = self._column(), self._name()
        if name not in self._names:
            raise self._error(f"no earlier node has the name {name}", column)
        return name

    def _name(self) -> str:
        if name := self._match(_NAME):
            return name[0]
        raise self._expected("a name")

    @contextmanager
    def _within(self, opener: str, closer: str = "") -> Iterator[None]:
        column = self._column()
        if not self._take(opener):
            raise self._expected(repr(opener))
        self._depth += 1
        if self._depth > _DEEPEST:
            raise self._error(f"the pattern is nested more than {_DEEPEST} deep", column)
        yield
        self._depth -= 1
        if not self._take(closer):
            raise self._expected(f"{closer!r} to close the {opener!r} of column {column}")

    def _skip_spaces(self) -> None:
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1

    def _column(self) -> int:
        """Of the next thing that is not a space, counting from 1."""
        self._skip_spaces()
        return self._at + 1

    def _ahead(self, symbol: str) -> bool:
        return self._text.startswith(symbol, self._column() - 1)

    def _constraint_ahead(self, skip: int = 0) -> bool:
        return _CONSTRAINT_AHEAD.match(self._text, self._column() - 1 + skip) is not None

    def _take(self, symbol: str) -> bool:
        found = self._ahead(symbol)
        if found:
            self._at += len(symbol)
        return found

    def _match(self, token: re.Pattern[str]) -> re.Match[str] | None:
        found = token.match(self._text, self._column() - 1)
        if found:
            self._at = found.end()
        return found

    def _expected(self, what: str) -> InputError:
        column = self._column()
        rest = self._text[column - 1 :]
        found = f"found {rest[:20]!r}" if rest else "the pattern ends"
        if _ANOTHER_LABEL.match(rest):
            found += "; for either of two labels, write A|B without spaces"
        return self._error(f"expected {what} but {found}", column)

    def _error(self, cause: str, column: int) -> InputError:
        return InputError(f"bad pattern at column {column}: {cause}")
