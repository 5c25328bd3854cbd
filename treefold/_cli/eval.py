"""`treefold eval`"""

import json
from dataclasses import replace

import click
from click.core import ParameterSource

from treefold._cli.analyses import tree_files
from treefold._cli.error_page import error_page
from treefold._cli.pairing import Side
from treefold._cli.scores import (
    as_text,
    bracket_figures,
    breakdowns,
    ccg_figures,
    evalb_figures,
    function_figures,
    score_sentences,
    totals,
    worst_sentences,
)
from treefold._cli.shared import (
    encoding_option,
    jobs_option,
    json_option,
    open_output,
    skip_bad_option,
    warn_of_skipped,
)
from treefold._models.catalogue import model_path
from treefold._models.families import Table
from treefold_trees.errors import InputError
from treefold_trees.io.decoding import is_stdin
from treefold_trees.scoring.parameters import COLLINS, Parameters

_WORST_DRAWN = 20


@click.command(short_help="Score parses against a gold treebank.")
@click.argument("gold_file", metavar="GOLD")
@click.argument("test_file", metavar="[TEST]", required=False)
@click.option(
    "-m", "--model", metavar="MODEL", help="Parse GOLD's words with this model, in place of TEST."
)
@click.option(
    "--html",
    "page_file",
    metavar="FILE",
    help="Also write a page of the scores, the confusions, and the worst sentences' trees.",
)
@click.option("--evalb", "as_evalb", is_flag=True, help="Count and print as EVALB does.")
@click.option(
    "-p",
    "--prm",
    metavar="FILE",
    help="An EVALB parameter file, in place of COLLINS.prm. Implies --evalb.",
)
@click.option("--function-tags", is_flag=True, help="Also score function tags, such as -SBJ.")
@click.option(
    "--max-length",
    type=click.IntRange(min=1),
    metavar="N",
    help="Score only sentences of at most N tokens. With --evalb, the cutoff in place of 40.",
)
@click.option(
    "--worst",
    type=click.IntRange(min=0),
    default=5,
    show_default=True,
    metavar="N",
    help="List the N sentences with the most wrong brackets. "
    f"The page of --html draws as many, or by default {_WORST_DRAWN}.",
)
@json_option
@jobs_option
@skip_bad_option
@encoding_option
def command(
    gold_file: str,
    test_file: str | None,
    model: str | None,
    page_file: str | None,
    as_evalb: bool,
    prm: str | None,
    function_tags: bool,
    max_length: int | None,
    worst: int,
    as_json: bool,
    jobs: int,
    skip_bad: bool,
    encoding: str | None,
) -> None:
    """Score parses against a gold treebank.

    Penn trees get labelled bracket scores, and CCG derivations dependency scores. Either file may
    be a folder, or - for standard input.

    \b
    Examples:
      treefold eval dev.mrg parsed.mrg
      treefold eval dev.mrg -m span --html errors.html
    """
    if (test_file is None) == (model is None):
        raise click.UsageError("give either a file of parses, TEST, or a model with -m")
    if test_file is not None and is_stdin(gold_file) and is_stdin(test_file):
        raise InputError("GOLD and TEST cannot both be standard input")
    as_evalb = as_evalb or prm is not None
    if as_evalb and function_tags:
        raise click.UsageError("EVALB does not score function tags; leave out --evalb and --prm")
    if as_evalb and page_file:
        raise click.UsageError("--html shows the default scores; leave out --evalb and --prm")
    if page_file == "-":
        raise click.UsageError("--html needs a file's name, since the scores are printed")
    parameters = COLLINS if prm is None else Parameters.read(prm)
    bad: list[InputError] = []
    gold = Side.read(gold_file, encoding, bad if skip_bad else None)
    if as_evalb:
        gold = gold.with_lines_joined()
    if test_file is not None:
        test = Side.read(test_file, encoding, bad if skip_bad else None)
    elif model is not None:
        test = gold.parsed_by(model, jobs, **({"function_tags": True} if function_tags else {}))
    warn_of_skipped(bad)
    if gold.is_ccg and not test.is_ccg:
        remedy = "use a CCG model" if model else "use --output auto"
        raise InputError(f"{gold.name} is CCG but {test.name} holds Penn trees; {remedy}")
    penn_flags = {"--evalb": as_evalb, "--function-tags": function_tags, "--html": page_file}
    for flag, is_given in penn_flags.items():
        if is_given and test.is_ccg:
            raise InputError(f"{flag} scores Penn trees but {test.name} is CCG")
    if as_evalb:
        cutoff = max_length or parameters.cutoff
        figures, text = evalb_figures(gold, test, replace(parameters, cutoff=cutoff))
    elif test.is_ccg:
        figures = ccg_figures(gold, test, max_length)
        text = as_text(figures)
    else:
        scored, punctuation = score_sentences(gold, test, max_length)
        functions = function_figures(scored, punctuation, gold, test) if function_tags else {}
        figures = bracket_figures(scored, functions, worst_sentences(scored, worst))
        text = as_text(figures)
        if page_file:
            title = f"Errors in {test.name}, against {gold.name}"
            tables = [Table("Overall", ("", ""), totals(figures)), *breakdowns(figures)]
            given_by = click.get_current_context().get_parameter_source("worst")
            count = _WORST_DRAWN if given_by is ParameterSource.DEFAULT else worst
            drawn = worst_sentences(scored, count)
            page = error_page(title, tables, scored, drawn, punctuation)
            inputs = tree_files(filter(None, [gold_file, test_file]))
            if model is not None:
                inputs.append(model_path(model))
            with open_output(page_file, inputs) as output:
                output.write(page.encode(errors="backslashreplace"))
    click.echo(json.dumps(figures, indent=2) if as_json else text)
