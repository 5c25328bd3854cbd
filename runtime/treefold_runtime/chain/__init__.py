"""Viterbi, normalisers and the best label sequences of many linear-chain CRFs at once."""
