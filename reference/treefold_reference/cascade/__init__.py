"""The CRF chunk cascade of Tsuruoka, Tsujii and Ananiadou 2009. In the paper's order:

    section 2     `treefold_reference.levels`, which the window parser shares
    section 3     bio
    section 3.1   training, and `treefold_reference.linear` for the CRF and OWL-QN
    section 3.2   attributes, chunker
    section 4     derivations, search, parser
    section 5     `treefold_reference.tagging.templates`

`preset` has Tables 1 and 2, and `budget` bounds the search. `tuned/` holds Treefold's own variant,
which builds on these modules; none of them uses it.
"""
