"""Tables about a span model."""

from collections import Counter
from collections.abc import Sequence

from treefold._models.families import Table
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import is_pretrained

_PARTS = {"tagger": "encoder and tagger", "span": "span scores", "label": "labels"}


def weights(model: ModelFile) -> Sequence[Table]:
    counts: Counter[str] = Counter()
    tables = "word piece and form tables" if is_pretrained(model, "tagger") else "word form tables"
    for member in model.names():
        name = member.removesuffix(".npy")
        if name != member and not name.endswith(("/shifts", "/scales", "/lexicon")):
            array, folder = model.array(name), name.partition("/")[0]
            is_table = array.ndim == 2 and not name.endswith(("/weights", "/boundary"))
            part = tables if is_table and folder == "tagger" else _PARTS.get(folder, folder)
            counts[part] += array.size
    rows = [*counts.most_common(), ("all", counts.total())]
    return [Table("Weights", ("part", "weights"), rows)]
