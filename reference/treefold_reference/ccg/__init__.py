"""The CCG parser of Djordjevic, Curran and Clark (2007), one sentence at a time."""
