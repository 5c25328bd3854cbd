"""The parsers' own options as flags."""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from treefold._models.families import NAMES, Family, Option, family

_METAVARS = {int: "N", float: "X", str: "TEXT"}


class ParsingCommand(click.Command):
    """Takes every parser's options too. Its callback gets those given as keyword arguments.

    A parser's module is imported only while some flag is still unknown, to keep start-up short.
    """

    def options_of(self, parser: Family) -> Sequence[Option]:
        return parser.options

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        wanted = {arg.partition("=")[0] for arg in args if arg.startswith("--") or arg == "-h"}
        self._added: dict[str, click.Option] = {}
        for name in sorted(NAMES, key=lambda name: name not in args):
            if wanted <= set(self._spellings()):
                break
            for option in self.options_of(family(name)):
                self._add(name, option)
        remaining = super().parse_args(ctx, args)
        for name in self._added:
            if ctx.params.get(name) is None:
                ctx.params.pop(name, None)
        return remaining

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *getattr(self, "_added", {}).values()]

    def _spellings(self) -> Iterator[str]:
        for parameter in [*self.params, *self._added.values()]:
            yield from parameter.opts + parameter.secondary_opts

    def _add(self, parser: str, option: Option) -> None:
        choices = f" One of {', '.join(option.choices)}." if option.choices else ""
        meaning = f"[{parser}] {option.help[:1].upper()}{option.help[1:].rstrip('.')}.{choices}"
        if option.name in self._added:
            flag = self._added[option.name]
            flag.help = f"{flag.help} {meaning}"
            return
        spelling = option.name.replace("_", "-")
        settings: dict[str, Any] = {"default": None, "help": meaning}
        if option.type is bool:
            declaration = f"--{spelling}/--no-{spelling}"
        else:
            declaration = f"--{spelling}"
            settings |= {"type": option.type, "metavar": _METAVARS[option.type]}
        self._added[option.name] = click.Option([declaration, option.name], **settings)


class TrainingCommand(ParsingCommand):
    def options_of(self, parser: Family) -> Sequence[Option]:
        return parser.training_options

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`--text` takes every file up to the next flag, where click would take one."""
        spread: list[str] = []
        is_listing = False
        for arg in args:
            if arg.startswith("-"):
                is_listing = arg == "--text"
            elif is_listing and spread[-1] != "--text":
                spread.append("--text")
            spread.append(arg)
        return super().parse_args(ctx, spread)
