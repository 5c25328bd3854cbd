"""Treefold's variant of the window parser. None of it is in the paper.

features   attributes that look inside a phrase
oracle     training levels that follow a first parser's mistakes
parser     candidates only near a new symbol, and a reward for each phrase
training   an L2 penalty, cut-offs for rare and weak features, and rules for repairs
preset     the templates and constants
"""
