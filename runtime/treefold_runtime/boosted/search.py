"""The agendas of many sentences, stepped together."""

import numpy as np

from treefold_runtime.boosted.candidates import Candidates
from treefold_runtime.boosted.costs import COST_UNITS, Costs
from treefold_runtime.boosted.states import NONE, Inferences, Store
from treefold_runtime.ragged import lengths_of, owners, ranges
from treefold_trees.settings.boosted import Settings

_COST_BITS = 44
_UNBOUNDED = (1 << _COST_BITS) - 1


class _Agenda:
    """The waiting inferences, sorted by sentence, then cost, then age."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self._keys = self._entries = np.zeros(0, dtype=np.int64)
        self._arrivals: list[tuple[np.ndarray, np.ndarray]] = []

    def push(self, sentences: np.ndarray, costs: np.ndarray, inferences: Inferences) -> None:
        entries = np.ravel_multi_index(inferences, self._shape)
        self._arrivals.append(((sentences << _COST_BITS) | costs, entries))

    def settle(self, bounds: np.ndarray) -> None:
        """Sort in what was pushed and costs less than its sentence's bound."""
        if not self._arrivals:
            return
        keys, entries = map(np.concatenate, zip(*self._arrivals, strict=True))
        self._arrivals = []
        kept = ((keys & _UNBOUNDED) < bounds[keys >> _COST_BITS]).nonzero()[0]
        # A stable sort merges a sorted run in linear time.
        keys = np.concatenate([self._keys, keys[kept]])
        order = keys.argsort(kind="stable")
        self._keys, self._entries = (
            keys[order],
            np.concatenate([self._entries, entries[kept]])[order],
        )

    def cheapest(self, count: int) -> np.ndarray:
        """The lowest cost on each sentence's agenda."""
        starts = np.arange(count) << _COST_BITS
        keys = np.append(self._keys, count << _COST_BITS)[self._keys.searchsorted(starts)]
        return np.minimum(keys - starts, _UNBOUNDED)

    def pop(self, wanted: np.ndarray, bounds: np.ndarray) -> tuple[Inferences, np.ndarray]:
        """Up to `wanted` entries of each sentence. Those that reach its bound are thrown away."""
        starts = np.arange(len(bounds)) << _COST_BITS
        firsts = self._keys.searchsorted(starts)
        counts = self._keys.searchsorted(starts | bounds) - firsts
        taken = np.minimum(counts, wanted)
        popped, left = ranges(firsts, taken), ranges(firsts + taken, counts - taken)
        inferences = Inferences(*np.unravel_index(self._entries[popped], self._shape))
        costs = self._keys[popped] & _UNBOUNDED
        self._keys, self._entries = self._keys[left], self._entries[left]
        return inferences, costs


class Search:
    """One run. Afterwards `best` holds the final state of each sentence."""

    def __init__(
        self,
        candidates: Candidates,
        costs: Costs,
        settings: Settings,
        store: Store,
        offsets: np.ndarray,
        budgets: np.ndarray,
    ) -> None:
        self._candidates, self._costs, self._settings = candidates, costs, settings
        self._store, self._budgets, sizes = store, budgets, lengths_of(offsets)
        count, longest = len(sizes), int(sizes.max())
        self.best, self.bounds = np.full(count, NONE), np.full(count, _UNBOUNDED)
        self.scored = np.zeros(count, dtype=np.int64)
        # The lowest cost among the paths that were left unexplored for lack of budget.
        self._unexplored = np.full(count, _UNBOUNDED)
        self._forced = [np.zeros(0, dtype=np.intp)]
        self._agenda = _Agenda((1 << 30, longest, longest, len(store.table.symbols)))
        self._run(
            store.states.add(
                count,
                sentence=np.arange(count),
                cost=0,
                parent=NONE,
                item=0,
                offset=offsets[:-1],
                size=sizes,
                cursor=candidates.initial_cursors(sizes),
            )
        )

    @property
    def optimal(self) -> np.ndarray:
        return self._unexplored >= self.bounds

    @property
    def forced_items(self) -> np.ndarray:
        """The items that a last resort made, on any path."""
        return np.concatenate(self._forced)

    def _run(self, paths: np.ndarray) -> None:
        # Every sentence makes its first dive before any pops, so that the bounds thin the agenda.
        while len(paths):
            paths = self._unfinished(self._expand(paths))
        states, count = self._store.states, len(self.best)
        while True:
            self._agenda.settle(self.bounds)
            spent = self.scored >= self._budgets
            cheapest = self._agenda.cheapest(count)
            np.minimum(self._unexplored, cheapest, out=self._unexplored, where=spent)
            room = self._settings.dives - np.bincount(states.sentence[paths], minlength=count)
            popped, costs = self._agenda.pop(room, np.where(spent, 0, self.bounds))
            if len(costs):
                paths = np.concatenate([paths, self._store.apply(popped, costs)])
            if not len(paths):
                return
            paths = self._unfinished(paths)
            stopped = spent[states.sentence[paths]]
            self._leave(states.sentence[paths[stopped]], states.cost[paths[stopped]])
            paths = paths[~stopped]
            if len(paths):
                paths = self._expand(paths)

    def _unfinished(self, paths: np.ndarray) -> np.ndarray:
        """Note the parses among the paths, and return the paths that could still beat them."""
        states = self._store.states
        sentences, costs = states.sentence[paths], states.cost[paths]
        complete = self._store.items.label[states.item[paths]] == self._candidates.root
        better = (complete & (costs < self.bounds[sentences])).nonzero()[0]
        if len(better):
            better = better[costs[better].argsort(kind="stable")]
            improved, firsts = np.unique(sentences[better], return_index=True)
            self.best[improved], self.bounds[improved] = (
                paths[better[firsts]],
                costs[better[firsts]],
            )
        return paths[costs < self.bounds[sentences]]

    def _expand(self, paths: np.ndarray) -> np.ndarray:
        """Take each state's cheapest inference, and put the others on the agenda."""
        store, sentences = self._store, self._store.states.sentence[paths]
        inferences, owner = self._candidates.of(store, paths)
        costs = self._costs(store, inferences)
        counts = np.bincount(owner, minlength=len(paths))
        stuck = (counts == 0).nonzero()[0]
        if len(stuck):
            places = owner.searchsorted(stuck)
            extra = self._candidates.last_resorts(store, paths[stuck])
            pairs = zip(inferences, extra, strict=True)
            inferences = Inferences(*(np.insert(old, places, new) for old, new in pairs))
            costs = np.insert(costs, places, self._settings.last_resort_cost * COST_UNITS)
            counts[stuck] = 1
            owner = owners(counts)
        np.add.at(self.scored, sentences, counts)
        total = len(costs)
        greedy = np.minimum.reduceat(costs * total + np.arange(total), counts.cumsum() - counts)
        greedy %= total
        costs += store.states.cost[paths][owner]
        waiting = costs < self.bounds[sentences][owner]
        waiting[greedy] = False
        spent = (self.scored >= self._budgets)[sentences][owner]
        left, kept = (waiting & spent).nonzero()[0], (waiting & ~spent).nonzero()[0]
        self._leave(sentences[owner[left]], costs[left])
        self._agenda.push(sentences[owner[kept]], costs[kept], inferences.take(kept))
        following = store.apply(inferences.take(greedy), costs[greedy])
        self._forced.append(store.states.item[following[stuck]])
        return following

    def _leave(self, sentences: np.ndarray, costs: np.ndarray) -> None:
        np.minimum.at(self._unexplored, sentences, costs)
