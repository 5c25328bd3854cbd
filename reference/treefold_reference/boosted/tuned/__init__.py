"""Treefold's variant of the boosted parser, for long sentences. None of it is in the paper.

    parts      phrases of any width, built two children at a time
    rules      a label is a candidate only over children where it has been right
    groups     a smaller set of atomic features
    model      gates, which spare hopeless inferences the later decision trees
    search     several greedy completions at a time

`preset`, `training` and `parser` put these together with the paper's code.
"""
