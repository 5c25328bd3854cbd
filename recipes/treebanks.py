"""From the published files of MASC or CRAFT to train.mrg and dev.mrg."""

import re
import tomllib
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from cleaning import mend_craft, mend_masc, why_left_out

from treefold_trees.annotation.normalise import normalise
from treefold_trees.errors import InputError, input_error
from treefold_trees.formats.penn import parse_lines, with_root
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import read_lines
from treefold_trees.io.folders import files_in
from treefold_trees.tree import Tree
from treefold_trees.words.escaping import escape, unescape

_SPLITS = tomllib.loads(Path(__file__).with_name("splits.toml").read_text(encoding="utf-8"))
# Shorter sentences, such as "Thank you.", recur by chance.
_SHORTEST_REPEAT = 6
# Some of CRAFT's words end in a thin space, which the reader would take for layout.
_OTHER_SPACE = re.compile(r"[^\S\0-\x7f]")
_ESCAPED_SPACE = re.compile(r"-U\+(?:00A0|[1-3]...)-")


@dataclass(frozen=True)
class Corpus:
    name: str
    suffix: str
    home: str  # where its repository keeps the trees; other folders there have older copies
    mend: Callable[[Tree], Tree]

    def documents(self, folder: Path) -> dict[str, list[Path]]:
        """The files of each split, in the order of their paths."""
        if not folder.is_dir():
            raise input_error(folder, None, "no such folder")
        homes = sorted(path for path in folder.rglob(self.home) if path.is_dir())
        files = [file for top in homes or [folder] for file in files_in(top, self._why_skip)]
        if not files:
            raise input_error(folder, None, f"no {self.suffix} files of {self.name.upper()} found")
        splits: dict[str, list[Path]] = {"train": [], "dev": [], "test": []}
        held_out = {name: split for split in ("dev", "test") for name in _SPLITS[self.name][split]}
        seen: dict[str, Path] = {}
        for file in files:
            first = seen.setdefault(file.stem, file)
            if first is file:
                splits[held_out.get(file.stem, "train")].append(file)
            elif first.read_bytes() != file.read_bytes():
                raise InputError(f"{first} and {file} differ but have one name; keep only one")
        return splits

    def trees(self, files: Iterable[Path], left_out: Counter[str]) -> Iterator[Tree]:
        for file in files:
            bad: list[InputError] = []
            lines = (_OTHER_SPACE.sub(lambda m: escape(m[0]), line) for line in read_lines(file))
            for located in parse_lines(lines, str(file), bad, lemmas=True):
                mended = self.mend(with_root(located.tree))
                if reason := why_left_out(mended):
                    left_out[reason] += 1
                else:
                    yield mended
            left_out.update("malformed" for _ in bad)

    def _why_skip(self, path: Path) -> str | None:
        if path.is_dir():
            return None
        # The Wall Street Journal's text is not free.
        return None if path.suffix == self.suffix and not path.name.startswith("wsj_") else ""


CORPORA = {
    "masc": Corpus("masc", ".mrg", "Penn_Treebank", mend_masc),
    "craft": Corpus("craft", ".tree", "treebank/penn", mend_craft),
}


def prepare_treebank(corpus: Corpus, folder: Path, output: Path) -> Iterator[str]:
    """Write train.mrg, dev.mrg and dev.tokens, and give the lines of a report."""
    documents = corpus.documents(folder)
    for split in ("train", "dev"):
        # What an earlier run wrote inside the folder is not a published file.
        own = [(output / name).resolve() for name in ("train.mrg", "dev.mrg")]
        documents[split] = [file for file in documents[split] if file.resolve() not in own]
    _check_complete(corpus, documents)
    left_out: Counter[str] = Counter()
    train = [(_line(tree), words_of(tree)) for tree in corpus.trees(documents["train"], left_out)]
    known = {words for _, words in train if len(words) >= _SHORTEST_REPEAT}
    lines = {"train": [line for line, _ in train], "dev": []}
    dev_tokens = []
    for tree in corpus.trees(documents["dev"], left_out):
        if words_of(tree) in known:
            left_out["a dev sentence that is also in train"] += 1
        else:
            lines["dev"].append(_line(tree))
            dev_tokens.append(" ".join(map(escape, words_of(tree))) + "\n")
    output.mkdir(parents=True, exist_ok=True)
    for split, written in lines.items():
        with atomic_write(output / f"{split}.mrg") as stream:
            stream.write("".join(written).encode())
        yield f"{output / split}.mrg: {len(written):,} trees from {len(documents[split])} files"
    with atomic_write(output / "dev.tokens") as stream:
        stream.write("".join(dev_tokens).encode())
    yield f"Test files, which are held out: {len(documents['test'])}"
    yield from (f"Left out, {reason}: {count:,}" for reason, count in left_out.most_common())


def words_of(root: Tree) -> tuple[str, ...]:
    return tuple(normalise(with_root(root)).words)


def _line(root: Tree) -> str:
    """As the corpora write a tree: words keep their spaces, and a backslash gets none."""
    text = _ESCAPED_SPACE.sub(lambda found: unescape(found[0]), str(root.children[0]))
    return "( " + text.replace("\\ )", "\\)") + ")\n"


def _check_complete(corpus: Corpus, documents: dict[str, list[Path]]) -> None:
    split = _SPLITS[corpus.name]
    for name, expected in (("train", split["train_files"]), ("dev", len(split["dev"]))):
        if len(documents[name]) < expected:
            message = f"found {len(documents[name])} of the {expected} {name} files of the corpus"
            warnings.warn(f"{message}, so {name}.mrg is not the one in the docs", stacklevel=2)
