"""The CCG parser of Djordjevic, Curran and Clark 2007. In the paper's order:

    section 2     the grammar: induction, and `treefold_trees.ccg` for categories and rules
                  the supertagger: maxent, maxent_training, supertagger
                  the derivation model: features, scoring, forests, derivation_training
    section 2.1   chart, viterbi
    section 3     chart, search
    section 4     constraints
    section 5     viterbi

`preset` has the settings, and `training` and `parser` put the parts together. `tuned/` holds
Treefold's own variant, which builds on these modules; none of them uses it.
"""
