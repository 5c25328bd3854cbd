"""Cutting tokens into the word pieces of a pretrained encoder."""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

from treefold_trees.settings.encoders import TransformerSettings

_REMEMBERED_WORDS = 1 << 16
LONGEST_WORD = 200  # characters; only the ends of a longer token can give pieces that are kept


def without_special_pieces(tokenizer_json: bytes) -> bytes:
    """A Unigram model, as XLM-RoBERTa's, would find its own `</s>` in a text. No word holds a
    space, so none can match a piece whose name starts with one.
    """
    if b'"Unigram"' not in tokenizer_json:  # spares the others a slow reading at start-up
        return tokenizer_json
    tokenizer = json.loads(tokenizer_json)
    special = {each["content"] for each in tokenizer["added_tokens"] if each["special"]}
    tokenizer["added_tokens"] = [each for each in tokenizer["added_tokens"] if not each["special"]]
    for entry in tokenizer["model"]["vocab"]:
        if entry[0] in special:
            entry[0] = f" {entry[0]}"
    return json.dumps(tokenizer).encode()


class WordPieces:
    """Each token is cut on its own, and has at least one piece."""

    def __init__(self, tokenizer_json: bytes, settings: TransformerSettings) -> None:
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_buffer(without_special_pieces(tokenizer_json))
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        self._tokenizer.encode_special_tokens = True  # `[SEP]` in a text is a word like any other
        self._settings = settings
        self.of = lru_cache(_REMEMBERED_WORDS)(self._cut)

    def windows(self, words: Sequence[str]) -> Iterator[tuple[list[int], list[int]]]:
        """Runs of whole tokens that fit the encoder, as even as can be.

        Each is its pieces between the two marks, and the place there of each token's last piece.
        """
        settings = self._settings
        cut = list(map(self.of, words))
        total = sum(map(len, cut))
        room = settings.window
        if total > room:
            room = min(room, total // -(-total // room) + settings.most_pieces)
        first = used = 0
        for place, pieces in enumerate(cut):
            if used + len(pieces) > room:
                yield self._window(cut[first:place])
                first, used = place, 0
            used += len(pieces)
        yield self._window(cut[first:])

    def _window(self, cut: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
        inner = (piece for pieces in cut for piece in pieces)
        marked = [self._settings.opening_piece, *inner, self._settings.closing_piece]
        return marked, list(accumulate(map(len, cut)))

    def _cut(self, word: str) -> tuple[int, ...]:
        if len(word) > LONGEST_WORD:
            word = word[: LONGEST_WORD // 2] + word[-LONGEST_WORD // 2 :]
        pieces = self._tokenizer.encode([word], is_pretokenized=True, add_special_tokens=False).ids
        most = self._settings.most_pieces
        if len(pieces) > most:
            del pieces[most // 2 : most // 2 - most]
        return tuple(pieces) or (self._settings.unknown_piece,)
