"""The sliding-window maximum entropy parser of Tsuruoka and Tsujii 2005. In the paper's order:

    section 2         `treefold_reference.levels`, which the cascade shares
    sections 3, 4     rules, candidates
    section 5         naive_bayes
    section 6         maxent, features, linear, chunker
    section 7         search, parser

`preset` has Tables 1 and 3, and `examples` and `training` learn a model. `tuned/` holds
Treefold's own variant, which builds on these modules; none of them uses it.
"""
