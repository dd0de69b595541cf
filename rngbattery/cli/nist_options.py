"""The flags of the nist battery."""

import click

from .flags import bundle
from .types import COUNT

_FLAGS = {
    "sequences": click.option(
        "--sequences",
        type=COUNT,
        help="nist: test at most N sequences. Default: all that the input holds, up to 1,000.",
    ),
    "sequence_bits": click.option(
        "--sequence-bits",
        type=COUNT,
        help="nist: the length of each sequence. Default: 1e6, or the whole of a shorter input.",
    ),
    "exact_constants": click.option(
        "--exact-constants",
        is_flag=True,
        help="nist: use exact constants where the standard's are rounded or outdated.",
    ),
}


nist_options = bundle("nist", dict, _FLAGS)
