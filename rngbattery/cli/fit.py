"""``rngbattery fit``: goodness of fit by component."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..sources.options import InputOptions
from .cell_options import alpha_option, cell_options, max_bytes_option
from .exits import Exit
from .input_options import file_or_stdin, input_options
from .output import deliver, output_options, spare
from .types import NUMBERS


@click.command("fit")
@click.argument("file", required=False)
@click.option("--counts", type=NUMBERS, metavar="N,N,...", help="Test these counts of cells.")
@click.option(
    "--null",
    metavar="NAME:ARGS",
    help="A scipy.stats name and its positional arguments. Default for a file: norm:0,1.",
)
@cell_options
@alpha_option
@max_bytes_option
@input_options("format", "column", "skip")
@output_options
def command(
    file: str | None,
    counts: list[float] | None,
    null: str | None,
    max_bytes: int | None,
    options: InputOptions,
    as_json: bool,
    reports: Sequence[Path],
    **choices: Any,
) -> Exit:
    """Test a sample against a distribution, by component.

    FILE is text or .npy, or - for stdin. Pearson's X² is split into components that respond to
    location, scale, skew and tails. The default weights are 1,2,3,4,4,3,2,1, and for --counts
    they are equal.

    \b
      rngbattery fit sample.npy --null expon:0,2 --weights 1,2,3,4,4,3,2,1
      rngbattery fit --counts 12,30,28,30 --weights 1,2,3,4
    """
    from ..decomposition.fit import fit, fit_counts

    if counts is None:
        file, null = file_or_stdin(file, ", or --counts"), "norm:0,1" if null is None else null
        spare([file], "the input", reports)
        result = fit(file, null, max_bytes=max_bytes, **vars(options), **choices)
    elif file is not None:
        raise click.UsageError("give a file or --counts, not both")
    elif max_bytes is not None or options.stated():
        raise click.UsageError("--max-bytes, --format, --column and --skip need a file")
    else:
        result = fit_counts(counts, null=null, **choices)
    deliver([result], as_json, reports)
    return Exit.of(result.verdict)
