"""A model that is ready to parse."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, get_args

from treefold._engine.batching import Answerer
from treefold._models.opening import default_options, family_of, reading
from treefold._models.options import check_count, check_options
from treefold._text.given_tags import TagCheck
from treefold._text.learned import SegmenterName, check_segmenter, load_tokeniser
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Batch, Engine, Hardware
from treefold_trees.model.file import ModelFile
from treefold_trees.words.spelling import spelling_of

EngineName = Literal["runtime", "reference"]

ENGINES = get_args(EngineName)
ONE_CORE = Hardware()

# The reference gains nothing from a batch, and is slow enough for a large one to feel stuck.
_REFERENCE_BATCH_TOKENS = 500


class LoadedModel:
    """A model file with its engine, its tokeniser and a value for every option. It pickles."""

    def __init__(
        self,
        file: ModelFile,
        engine_name: str,
        options: Mapping[str, Any] | None = None,
        hardware: Hardware = ONE_CORE,
        abbreviations: Iterable[str] = (),
        segmenter: SegmenterName | None = None,
    ) -> None:
        if engine_name not in ENGINES:
            raise InputError(f"engine must be one of {', '.join(ENGINES)}, not {engine_name!r}")
        self.file = file
        self.engine_name = engine_name
        self._hardware = hardware
        self._segmenter = segmenter
        # The tokeniser refuses a bare string, which a tuple would turn into letters.
        self._abbreviations = (
            abbreviations if isinstance(abbreviations, str) else tuple(abbreviations)
        )
        self.family = family_of(file)
        self.options = defaults = default_options(file)
        self.options = self.settled(options)
        self.batch_tokens = self.family.batch_tokens
        if engine_name == "reference":
            self.batch_tokens = min(self.batch_tokens, _REFERENCE_BATCH_TOKENS)
        check_segmenter(file, segmenter)
        with self._running(), reading(file):
            tokeniser = load_tokeniser(file, engine_name, segmenter)
            self._spell = spelling_of(file.manifest)
            self.engine: Engine = getattr(self.family, engine_name)(file)
            self._tag_check = TagCheck(file.manifest)  # after the engine has checked the tags
            # Members that do not fit each other show only in use: better now than in mid-corpus.
            tags = None if "tagger" in file.manifest else [["X", "X"]]
            self.engine.parse(Batch([["a", "b"]], tags), defaults)
        if self.options.get("root"):  # only the model knows whether it has that label
            self.engine.parse(Batch([["a"]]), self.options)
        self.tokeniser = tokeniser.with_abbreviations(self._abbreviations)

    @property
    def arguments(self) -> tuple[Any, ...]:
        """Those that load the same model again, in another process."""
        tokenising = self._abbreviations, self._segmenter
        return self.file, self.engine_name, self.options, self._hardware, *tokenising

    def settled(self, options: Mapping[str, Any] | None) -> dict[str, Any]:
        """Every option's value: the given one, once checked, or else the model's."""
        if not options:
            return self.options
        owner = f"the {self.family.name} parser"
        return self.options | check_options(options, self.family.options, owner)

    def answerer(self, options: Mapping[str, Any] | None = None) -> Answerer:
        settled = self.settled(options)
        return Answerer(self.family, self.engine, settled, self._spell, self._tag_check)

    def __reduce__(self) -> tuple[Any, ...]:
        return LoadedModel, self.arguments

    def _running(self) -> AbstractContextManager[None]:
        if self.engine_name == "runtime":
            from treefold_runtime.session import running_on

            return running_on(self._hardware)
        if self._hardware != ONE_CORE:
            raise InputError("threads and providers are onnxruntime's, so the reference has none")
        return nullcontext()


def checked_hardware(threads: Any, providers: Any) -> Hardware:
    if providers is None:
        providers = ONE_CORE.providers
    elif isinstance(providers, str):
        providers = [providers]
    names = tuple(providers) if isinstance(providers, Iterable) else ()
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"providers must be one or more names, not {providers!r}")
    return Hardware(check_count("threads", threads), tuple(dict.fromkeys(names)))
