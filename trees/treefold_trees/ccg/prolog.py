"""Derivations as Prolog terms `ccg(number, rule(category, child, ...))`. A word is one of:

t(category, word, [pos:tag, ...])              the Parallel Meaning Bank
t(category, word, lemma, tag, chunk, entity)   C&C for Boxer, and depccg
lf(sentence, place, category)                  C&C's own form and EasyCCG, with a further fact
                                               w(sentence, place, word, lemma, tag, ...)
"""

from collections.abc import Iterable, Iterator
from functools import partial

from treefold_trees.ccg.categories import Category, category, pmb_category
from treefold_trees.ccg.derivation import UNKNOWN_TAG, Derivation
from treefold_trees.ccg.prolog_terms import Term, attributes, clauses, parse_term, unquoted
from treefold_trees.ccg.records import named_step, parse_records
from treefold_trees.errors import InputError
from treefold_trees.words.escaping import restore_brackets

_UNARY_RULES = ("ccg", "lx", "lex", "tr", "adn", "adv")  # the last two start Japanese rules' names
_NOTES = ("id", "sen", "sen_id")  # facts that say where a sentence is from

_Words = dict[tuple[str, ...], list[str]]  # by sentence and place: word, lemma, tag and the rest


def parse_prolog(
    lines: Iterable[str], source: str, bad: list[InputError] | None = None
) -> Iterator[Derivation]:
    """The derivations in some lines, with default heads and `X[conj]` for what `conj` gives."""
    words: _Words = {}
    held: list[tuple[int, Term]] = []  # a derivation waits for the words that may follow it
    build = partial(_derivation, words=words)
    numbered = ((line, (line, text)) for line, text in clauses(lines))
    for line, fact in parse_records(numbered, _fact, source, bad):
        if fact.name == "w":
            words[tuple(fact.texts[:2])] = fact.texts[2:]
        elif fact.name == "ccg":
            yield from parse_records(held, build, source, bad)
            if held and (done := held[0][1].texts[0]) != fact.texts[0]:
                for key in [key for key in words if key[0] == done]:
                    del words[key]
            held = [(line, fact)]
    yield from parse_records(held, build, source, bad)


def _fact(clause: tuple[int, str]) -> tuple[int, Term]:
    fact = parse_term(clause[1])
    if fact.name not in ("ccg", "w", *_NOTES) or len(fact.texts) < (5 if fact.name == "w" else 1):
        found = clause[1][:40]
        raise InputError(f"expected 'ccg(' and a number to start a derivation but found {found!r}")
    return clause[0], fact


def _derivation(fact: Term, words: _Words) -> Derivation:
    order, stack = [], [fact]
    while stack:
        order.append(stack.pop())
        stack += order[-1].terms
    built: list[Derivation] = []
    for term in reversed(order):
        if term.name in ("t", "lf") and not term.terms:
            built.append(_leaf(term, words, built[-1].span[1] if built else 0))
        else:
            first = len(built) - len(term.terms)
            built[first:] = [_inner_node(term, built[first:])]
    return built[0]


def _category(text: str) -> Category:
    """Bare, it has the lower-case spelling. C&C does not escape the backslashes of a quoted one."""
    if not text.startswith("'"):
        return pmb_category("".join(text.split()))
    text = text[1:-1].replace("\\\\", "\\")
    return pmb_category(text) if text.lstrip("(")[:1].islower() else category(text)


def _leaf(term: Term, words: _Words, position: int) -> Derivation:
    written = f"{term.name}({', '.join(term.texts)[:60]})"
    if term.name == "t":
        label, *fields = term.texts
    elif (fields := words.get(tuple(term.texts[:-1]), [])) and len(term.texts) == 3:
        label = term.texts[2]
    else:
        raise InputError(f"no fact w(...) gives the word of {written}")
    if len(fields) == 2 and fields[1].startswith("["):
        tag = attributes(fields[1]).get("pos", UNKNOWN_TAG)
    elif len(fields) >= 3:
        tag = unquoted(fields[2])
    else:
        raise InputError(f"expected a word with a list, or with its lemma and tag, in {written}")
    word = restore_brackets(unquoted(fields[0]))
    return Derivation(_category(label), word=word, tag=tag, position=position)


def _inner_node(term: Term, children: list[Derivation]) -> Derivation:
    if term.name == "conj" and len(children) == 1 and children[0].category.conj:
        return children[0]  # depccg writes some conjunctions as two steps
    if len(children) != (1 if term.name.startswith(_UNARY_RULES) else 2):
        label = "".join(term.texts[:1])[:40]
        raise InputError(f"{term.name}({label}, ...) has {len(children)} children")
    if term.name == "ccg":
        return children[0]
    # A number is a rule's degree. A rule may repeat its children's categories, on either side.
    labels = [_category(text) for text in term.texts if not text.isdigit()]
    if not labels:
        raise InputError(f"{term.name}(...) has no category")
    repeats_first = term.name == "lex" or labels[0] is children[0].category
    result = labels[-1] if repeats_first else labels[0]
    if len(children) == 2:
        return named_step(term.name, result, children)
    below = term.terms[0]
    if below.name == "lp" and result is _category(below.texts[0]):
        return children[0]  # depccg writes a change of type around every `lp`
    return Derivation(result, children)
