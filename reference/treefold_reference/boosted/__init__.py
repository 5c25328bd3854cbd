"""The boosted decision tree parser of Turian and Melamed (2006). In the paper's order:

    section 2     states, search, parser
    section 3.1   objective, which also has the gain of section 3.2
    section 3.2   decision_trees, growing, learner, training
    section 3.3   paths, candidates, examples
    section 4     preprocessing, sampling, groups, features, preset

`model` and `storage` are what training saves. `tuned/` holds Treefold's own variant, which builds
on these modules; none of them uses it.
"""
