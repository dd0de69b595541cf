"""The flags that choose cells and their basis, for ``serial``, ``fit`` and ``power``."""

import click

from ..engine.plan import DEFAULT_ALPHA
from .flags import Command, bundle
from .types import NUMBERS, PROBABILITY, SIZE

_WEIGHTS = {
    "weights": click.option(
        "--weights",
        type=NUMBERS,
        metavar="W,W,...",
        help="The probabilities of the cells, lowest values first, in any units.",
    ),
    "cells": click.option(
        "--cells", type=click.IntRange(2, 1024), metavar="M", help="Short for M equal weights."
    ),
}

_matrix_option = click.option(
    "--matrix",
    type=click.IntRange(0),
    metavar="N",
    help="The Latin-Hadamard matrix, as 'matrix' numbers them. Default: 0.",
)

_basis_option = click.option(
    "--basis",
    type=click.Choice(["latin", "sylvester", "helmert", "lancaster"], case_sensitive=False),
    help="The kind of components. Default: a Hadamard-like one that fits the weights.",
)

alpha_option = click.option(
    "--alpha",
    type=PROBABILITY,
    default=DEFAULT_ALPHA,
    help="The most that a perfect source may fail, over all components. Default: 1e-9.",
)
max_bytes_option = click.option(
    "--max-bytes", type=SIZE, help="Stop after this many decoded bytes; a real number has 8."
)


def cell_options(command: Command) -> Command:
    """Add ``weights``, ``matrix`` and ``basis`` to a command."""
    return bundle("weights", _weights, _WEIGHTS)(_matrix_option(_basis_option(command)))


def _weights(weights: list[float] | None, cells: int | None) -> list[float] | None:
    if cells and weights:
        raise click.UsageError("give --weights or --cells, not both")
    return [1] * cells if cells else weights
