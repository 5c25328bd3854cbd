"""Verb phrases and clauses: verb forms, subjects, control, complementisers and wh-words."""

from treefold_trees.ccg.categories import FORWARD, NP, Category, atom, category, functor
from treefold_trees.ccg.conversion.attach import attach
from treefold_trees.ccg.conversion.nodes import ADJECTIVAL, Node
from treefold_trees.ccg.conversion.roles import (
    CLAUSES,
    VERB_FEATURES,
    WH_PHRASES,
    find_head,
    is_aside,
    is_subject,
    is_verb_complement,
)
from treefold_trees.ccg.conversion.steps import RIGHT, Bound, Complement, Gap

_FINITE, _PERFECT, _BARE, _PASSIVE = (category(f"S[{f}]\\NP") for f in ("dcl", "pt", "b", "pss"))
_HAVE = frozenset({"have", "has", "had", "having", "'ve", "ve", "'d"})
_DO = frozenset({"do", "does", "did"})
_COMPLEMENTISERS = {"for": "for", "whether": "qem", "if": "qem"}


def build_verb_phrase(node: Node) -> None:
    head = find_head("VP", node.children)
    verb = node.children[head]
    trace = _splice_small_clauses(node, head)
    complements = _verb_complements(node, head) if verb.label != "VP" else {}
    for complement in complements:
        # "Who do you think left": the verb takes the clause's subject as an object of its own.
        if complement.subject_trace and not is_subject(complement):
            trace = Gap(complement.subject_trace, NP)
    _lower_adjuncts(node, head, complements)
    node.step = attach(node.children, head, complements, trace)
    node.verbal = not any(child.gapped for child in node.children) or verb.label in VERB_FEATURES
    if verb.label == "VP" or verb.label in VERB_FEATURES:
        node.category = _PASSIVE if node.passive and verb.label == "VBD" else verb.category
    else:
        node.category = _FINITE if verb.word else _BARE


def _spelling(node: Node) -> str:
    while node.children:
        node = next((child for child in node.children if not child.mark), node.children[0])
    return node.word.word.lower().replace("’", "'") if node.word else ""


def _verb_complements(node: Node, head: int) -> dict[Node, Category]:
    verb, complements = node.children[head], {}
    for child in node.children[head + 1 :]:
        if not child.mark and is_verb_complement(child):
            complements[child] = (
                _selected_form(verb, child) if child.label == "VP" else child.category
            )
            if is_subject(child):
                complements[child] = NP
    return complements


def _selected_form(verb: Node, phrase: Node) -> Category:
    """The auxiliary settles what tags leave open: VBN is perfect after "have", else passive."""
    word, form = _spelling(verb), phrase.category
    if verb.label in ("MD", "TO") or word in _DO:
        return _BARE
    if form not in (_PASSIVE, _FINITE):
        return form
    return _PERFECT if word in _HAVE or _spelling(phrase) in ("been", "got") else _PASSIVE


def _splice_small_clauses(node: Node, head: int) -> Gap | None:
    """Make the subject and predicate of a non-finite clause two complements of the head.

    So "expect him to go" is analysed like "persuade him to go". Returns the head's gap.
    """
    trace, spliced = node.trace, node.children[: head + 1]
    for child in node.children[head + 1 :]:
        if child.label != "S" or not _is_small_clause(child):
            spliced.append(child)
            continue
        trace = Gap(child.subject_trace, NP) if child.subject_trace else child.trace or trace
        for part in child.children:
            if part.label == "VP":
                # It is a predicate of the object, whatever auxiliary the head looks like.
                part.label = "S"
                part.category = _BARE if part.category is _FINITE else part.category
        spliced += child.children
    node.children = spliced
    return trace


def _is_small_clause(clause: Node) -> bool:
    if clause.is_adverbial or clause.enclosed or clause.coordinated or clause.fronted:
        return False
    if any(child.label == "VP" and child.category is _FINITE for child in clause.children):
        return False
    if clause.children[-1].label in CLAUSES and is_subject(clause.children[-1]):
        return False
    return bool(clause.subject_trace) or any(map(is_subject, clause.children))


def _lower_adjuncts(node: Node, head: int, complements: dict[Node, Category]) -> None:
    """An adverb between a subject and its predicate modifies the predicate."""
    children = node.children
    subject = next((p for p in range(head + 1, len(children)) if is_subject(children[p])), None)
    if subject is None:
        return
    for place in range(subject + 1, len(children)):
        if children[place] in complements:
            parts = children[subject + 1 : place + 1]
            if len(parts) > 1:
                group = group_under_last(parts)
                complements[group] = complements.pop(parts[-1])
                children[subject + 1 : place + 1] = [group]
            return


def group_under_last(parts: list[Node]) -> Node:
    """One node in which all the other parts modify the last."""
    last = parts[-1]
    group = last.over(parts)
    group.step, group.category, group.verbal = (
        attach(parts, len(parts) - 1),
        last.category,
        last.verbal,
    )
    return group


def build_sentence(node: Node) -> None:
    """S, SQ and SINV."""
    head = find_head(node.label, node.children)
    _mark_untagged_subject(node, head)
    topic = next((child for child in node.children[:head] if child.fronted), None)
    if topic and not _is_topic(topic, node.children[head]):
        topic = None
    if topic or node.label == "SINV":
        head = _open_verb_phrase(node, head)
    children, predicate = node.children, node.children[head]
    is_verb = predicate.label in VERB_FEATURES
    complements = _verb_complements(node, head) if is_verb else {}
    _lower_adjuncts(node, head, complements)
    subject = next((child for child in reversed(children[:head]) if is_subject(child)), None)
    subject = subject or next(filter(is_subject, children[head + 1 :]), None)
    node.verbal = predicate.verbal or is_verb
    node.category = predicate.category
    if subject and subject.label in CLAUSES and not is_verb and subject in children[head:]:
        # In "make sure it works", the clause is better seen as the adjective's complement.
        complements[subject] = subject.category
    elif (
        subject and (node.verbal or "PRD" in predicate.functions) and predicate.label not in CLAUSES
    ):
        complements[subject] = NP
        feature = predicate.category.target.feature if node.verbal else ADJECTIVAL.target.feature
        inverted = is_verb and node.label != "S" and not topic and children[head + 1 :]
        if inverted and subject in children[head + 1 :]:
            feature = "q" if node.label == "SQ" else "inv"
        node.category, node.verbal = atom("S", "dcl" if feature == "b" else feature), True
    elif not node.subject_trace and predicate.label in CLAUSES:
        node.subject_trace = predicate.subject_trace
    if topic:
        complements[topic] = topic.category
    _attach_with_topicalisation(node, head, complements)


def _mark_untagged_subject(node: Node, head: int) -> None:
    """Where function tags are missing, the subject is the plain NP next to the verb or its VP."""
    children = node.children
    if node.null_subject or any(map(is_subject, children)):
        return
    if children[head].label == "VP" or children[head].label in VERB_FEATURES:
        for child in [*reversed(children[:head]), *children[head + 1 :]]:
            if child.label == "NP" and not child.functions:
                child.functions = frozenset({"SBJ"})
                return


def _is_topic(fronted: Node, predicate: Node) -> bool:
    """Whether a fronted phrase is a quotation or predicate, which the verb takes on its left."""
    if predicate.label != "VP" and predicate.label not in VERB_FEATURES:
        return False
    if predicate.step.gap and predicate.step.gap.filler == fronted.index:
        return False
    if fronted.label == "PP":
        return "PRD" in fronted.functions
    return not fronted.is_adverbial and not is_subject(fronted)


def _open_verb_phrase(node: Node, head: int) -> int:
    """Put the parts of the verb phrase in its place, so that its adjuncts attach last."""
    phrase = node.children[head]
    if phrase.label != "VP" or phrase.coordinated or phrase.enclosed or phrase.step.gap:
        return head
    verb = find_head("VP", phrase.children)
    if phrase.children[verb].label not in VERB_FEATURES:
        return head
    node.children[head : head + 1] = phrase.children
    return head + verb


def _attach_with_topicalisation(node: Node, head: int, complements: dict[Node, Category]) -> None:
    """A fronted object takes the rest of the clause, as a question word does."""
    children = node.children
    gaps = [node.trace, *(child.step.gap for child in children[head:])]
    indices = {gap.filler for gap in gaps if gap}
    filler = next((p for p in range(head) if children[p].index in indices), None)
    if filler is None or any(child in complements for child in children[: filler + 1]):
        node.step = attach(children, head, complements, node.trace)
        return
    rest = Node("S", category=node.category)
    rest.step = attach(children[filler + 1 :], head - filler - 1, complements, node.trace)
    taken = _bind(rest, children[filler].index)
    group = Node("S", step=Complement(children[filler].step, taken.step, RIGHT, taken.category))
    node.step = attach([*children[:filler], group], filler)


def _bind(clause: Node, index: str) -> Node:
    """The clause as its filler sees it: S/NP, if it has the gap of that index."""
    gap = clause.step.gap
    if gap is None or index not in ("", gap.filler):
        return clause
    bound = clause.over([clause])
    bound.step, bound.category = Bound(clause.step), functor(clause.category, FORWARD, gap.category)
    return bound


def build_subordinate(node: Node) -> None:
    """SBAR and SBARQ."""
    head = find_head(node.label, node.children)
    first = node.children[head]
    if first.label in CLAUSES or not _has_body(node, head):
        if node.null_wh is not None:
            node.children[head] = _bind(first, node.null_wh)
        else:
            node.subject_trace = first.subject_trace
        node.step = attach(node.children, head)
        node.category, node.verbal = node.children[head].category, first.verbal
        return
    node.category = _subordinate_category(node, first)
    if _spelling(first) == "for":
        _build_for_clause(node, head)
        return
    body = take_body(node, head)
    if first.label in WH_PHRASES or node.null_wh is not None:
        node.children[body] = _bind(node.children[body], node.null_wh or first.index)
    node.step = attach(node.children, head, {node.children[body]: node.children[body].category})


def _build_for_clause(node: Node, head: int) -> None:
    """In "a book for you to read", "for" takes subject and predicate, and passes the gap on."""
    trace = _splice_small_clauses(node, head)
    rest = node.children[head + 1 :]
    complements = {child: child.category for child in rest if not (child.mark or is_aside(child))}
    _lower_adjuncts(node, head, complements)
    node.step = attach(node.children, head, complements, trace)
    if node.null_wh is not None and node.step.gap:
        bound = _bind(node, node.null_wh)
        node.step, node.category, node.verbal = bound.step, bound.category, True


def _has_body(node: Node, head: int) -> bool:
    return any(not child.mark for child in node.children[head + 1 :])


def take_body(node: Node, head: int) -> int:
    """Make one child of a function word's complement and what precedes it; return its place."""
    children = node.children
    places = [p for p in range(head + 1, len(children)) if not children[p].mark]
    body = next(
        (p for p in places if not is_aside(children[p]) and not children[p].is_adverbial), None
    )
    body = places[-1] if body is None else body
    if body > places[0]:
        parts = children[places[0] : body + 1]
        children[places[0] : body + 1] = [_chained(parts) or group_under_last(parts)]
    elif children[body].word and len(places) > 1:
        parts = children[body : places[1] + 1]
        children[body : places[1] + 1] = [_chained(parts) or group_under_last(parts)]
    return places[0]


def _chained(parts: list[Node]) -> Node | None:
    """In "because of rain" and "so that it dries", the second word heads a phrase of its own."""
    if parts[0].word is None or is_aside(parts[0]):
        return None
    group = Node(
        "PP", parts, category=atom("S", "em") if parts[-1].label in CLAUSES else atom("PP")
    )
    group.step = attach(parts, 0, {parts[-1]: parts[-1].category})
    return group


def _subordinate_category(node: Node, first: Node) -> Category:
    if node.label == "SBARQ":
        return atom("S", "wq")
    if "NOM" in node.functions:
        return NP
    if first.label in WH_PHRASES:
        return atom("S", "qem")
    return atom("S", _COMPLEMENTISERS.get(_spelling(first), "em"))
