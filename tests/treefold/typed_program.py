"""A user's program, which mypy reads and nobody runs.

Each `type: ignore` names an error that mypy must find there, since an unused one is an error too.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, assert_type

import treefold
from treefold import Parse, Parser, Pattern, Tree


def right() -> None:
    parser = treefold.load(Path("a.treefold"), engine="reference", nbest=3, mode="search")
    assert_type(parser, Parser)
    result = parser.parse(["a"], tags=["DT"], constraints=[(0, 1)], nbest=None, threshold=1)
    assert_type(result, Parse)
    assert_type(result.score, float)
    assert_type(result.children, tuple[Tree, ...])
    assert_type(result.categories, list[str])
    assert_type(result.parent_of(result.leaves()[0]), Tree | None)
    assert_type(Pattern("NP").search(result), list[Tree])
    assert_type(next(Pattern("NP").matches(result)).node, Tree)
    assert_type(Tree.from_dict(result.to_dict()), Tree)
    assert_type(parser.pipe_text(["a"], jobs=2, function_tags=True), Iterator[list[Parse]])
    assert_type(treefold.train("span", "a.mrg", "a.treefold", iterations=3), Parser)
    settings: dict[str, Any] = {"beam": 2}
    parser.pipe(["a"], **settings)


def wrong(parser: Parser, result: Parse) -> None:
    treefold.laod("x")  # type: ignore[attr-defined]
    treefold.load(engine="refrence")  # type: ignore[arg-type]
    treefold.load(nbset=3)  # type: ignore[call-arg]
    treefold.load(mode="serach")  # type: ignore[arg-type]
    parser.parse("a", nbest="three")  # type: ignore[arg-type]
    parser.pipe(["a"], job=2)  # type: ignore[call-arg]
    parser.parse_text("a", function_tag=True)  # type: ignore[call-arg]
    parser.pipe_text([["a"]])  # type: ignore[list-item]
    parser.pipe_text(["a"], root=1)  # type: ignore[arg-type]
    print(result.scoer)  # type: ignore[attr-defined]
    Pattern("NP").search("(NP (NN a))")  # type: ignore[arg-type]
    treefold.train("span", "a.mrg", "a.treefold", iteratoins=3)  # type: ignore[call-arg]
