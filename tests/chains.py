"""Tiny random CRFs, and their label sequences by enumeration."""

import itertools

import numpy as np

from treefold_reference.cascade.bio import Bio
from treefold_reference.linear.chain_crf import Chain


def score(chain, labels):
    edges = sum(chain.edges_into(t)[labels[t - 1], labels[t]] for t in range(1, len(labels)))
    return float(chain.states[np.arange(len(labels)), labels].sum() + edges)


def random_edges(rng, phrase_labels, weighted):
    """Coarse weights, so that ties are common. With no phrase labels, three unconstrained tags."""
    bio = Bio("XY"[:phrase_labels])
    allowed = bio.allowed if phrase_labels else np.ones((3, 3), dtype=bool)
    return np.where(allowed, weighted * rng.integers(-2, 3, allowed.shape) / 2, -np.inf)


def random_chain(rng, edges, length):
    states = rng.integers(-2, 3, (length, len(edges))) / 2
    states[0, np.isinf(edges).any(axis=0)] = -np.inf
    return Chain(states, edges)


def enumerate_sequences(chain):
    """(labels, log probability) of every allowed sequence, best first by the project's tie rule."""
    length, labels = chain.states.shape
    scored = [(y, score(chain, y)) for y in itertools.product(range(labels), repeat=length)]
    scored = sorted(((y, s) for y, s in scored if s > -np.inf), key=lambda x: (-x[1], x[0][::-1]))
    log_z = np.logaddexp.reduce([s for _, s in scored])
    return [(y, s - log_z) for y, s in scored]
