import random

from treefold_trees.annotation.normalise import normalise
from treefold_trees.formats.penn import parse_tree
from treefold_trees.scoring.brackets import score
from treefold_trees.scoring.differences import differences


def random_tree(chance, words):
    nodes = [f"({chance.choice(['NN', 'VB', ','])} w)" for _ in range(words)]
    for _ in range(words):
        start = chance.randrange(len(nodes))
        end = chance.randint(start + 1, len(nodes))
        label = chance.choice(["NP", "VP", "PRT", "ADVP"])
        nodes[start:end] = [f"({label} {' '.join(nodes[start:end])})"]
    return normalise(parse_tree(f"(TOP {' '.join(nodes)})"))


def test_they_are_the_errors_that_the_score_counts():
    chance = random.Random(1)
    for _ in range(300):
        words = chance.randint(1, 6)
        gold, test = random_tree(chance, words), random_tree(chance, words)
        result = score([gold], [test], punctuation={","})
        golds, tests = [], []
        for difference in differences(gold, test, {","}):
            golds += filter(None, [difference.gold])
            tests += filter(None, [difference.test])
        assert sum(not node.is_leaf for node in golds) == result.gold - result.matched
        assert sum(not node.is_leaf for node in tests) == result.test - result.matched
        assert sum(node.is_leaf for node in tests) == words - result.correct_tags


def test_phrases_over_the_same_words_are_paired():
    gold = parse_tree("(S (NP (NN a)) (VP (VB b) (NP (NN c))) (. .))")
    test = parse_tree("(S (NP (NN a)) (ADJP (JJ b) (NN c) (. .)))")
    found = [[node and node.label for node in pair] for pair in differences(gold, test, {"."})]
    assert found == [["VP", "ADJP"], ["NP", None], ["VB", "JJ"]]
