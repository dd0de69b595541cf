"""What every format says of an estimate of min-entropy."""

from collections.abc import Iterator

from rngbattery.results.battery import Table
from rngbattery.results.entropy import EntropyResult, IidTest, floored

from ..text import counted, format_p
from .parts import Item, Outline, reading

#: SP 800-90C calls an output full if its input had this many bits of entropy to spare.
_SPARE_FOR_FULL = 64


def outline_of(result: EntropyResult) -> Outline:
    own = "fail" if result.verdict == "fail" else "estimate"
    link = "of" if result.verdict == "estimate" else "at"
    return Outline(
        name=result.source.name,
        verdict=result.verdict,
        headline=f"{link} {floored(result.h_assessed)} bits of min-entropy a sample",
        facts=[
            *reading(result.source),
            f"{counted(result.samples, 'sample')} of {counted(result.bits, 'bit')},"
            f" {counted(result.distinct, 'distinct value')}; NIST SP 800-90B,"
            f" {'IID' if result.iid else 'non-IID'} track",
        ],
        findings=[
            Item(name="", verdict="estimate" if number else own, lines=(text,))
            for number, text in enumerate((*result.findings, *_uses(result)))
        ],
        hints=result.hints,
        cases=[Item(name="min-entropy", verdict=result.verdict, lines=result.findings)],
        tables=[_estimates(result), *_iid(result), _ent(result)],
    )


def _uses(result: EntropyResult) -> Iterator[str]:
    """What follows from the figure, for whoever builds on the source."""
    if not (health := result.health):
        yield "With no entropy to credit, no number of samples makes a seed."
        return
    h = floored(result.h_credited)
    yield f"At {h} bits each, {result.samples_for_256_bits:,} samples hold a 256-bit seed."
    proportion = (
        f"when the first sample of {health.proportion_window:,} comes up"
        f" {health.proportion_cutoff:,} times among them"
    )
    if health.proportion_cutoff > health.proportion_window:
        proportion = f"never, as a window of {health.proportion_window:,} is too short"
    yield (
        f"Health tests, with false alarms at 2^-20: repetition count fails at"
        f" {health.repetition_cutoff:,} equal samples in a row; adaptive proportion {proportion}."
    )
    if c := result.conditioning:
        vetted = c.h_conditioned is None
        full = vetted and c.narrowest >= c.n_out and c.h_in >= c.n_out + _SPARE_FOR_FULL
        yield (
            f"Conditioning ({'vetted' if vetted else 'not vetted'}): {c.n_in:,} bits in hold"
            f" {floored(c.h_in)} of entropy, and the {c.n_out:,} that come out {floored(c.h_out)}"
            f"{', which counts as full entropy' * full}."
        )


def _estimates(result: EntropyResult) -> Table:
    def shown(h: float | None, scale: int = 1) -> str:
        return "" if h is None else f"{h * scale:.6f}"

    rows = [
        (
            e.name,
            shown(e.h_original),
            shown(e.h_bitstring),
            shown(e.h_bitstring, result.bits),
            "the limit" * (e.id == result.limited_by),
        )
        for e in result.estimates
    ]
    headers = ("estimator", "samples", "bit string", f"× {result.bits}", "")
    kept = (0, 1, 4) if result.h_bitstring is None else range(5)
    return Table(
        title="Estimates, in bits",
        headers=tuple(headers[i] for i in kept),
        rows=tuple(tuple(row[i] for i in kept) for row in rows),
    )


def _iid(result: EntropyResult) -> Iterator[Table]:
    if result.iid_tests:
        yield Table(
            title=f"IID tests, with shuffles from seed {result.seed}",
            headers=("test", "statistic", "evidence", "verdict"),
            rows=tuple((t.id, _statistic(t), iid_evidence(t), t.verdict) for t in result.iid_tests),
        )


def _statistic(test: IidTest) -> str:
    return "" if test.statistic is None else f"{test.statistic:,.4f}".removesuffix(".0000")


def iid_evidence(test: IidTest) -> str:
    if test.shuffles:
        return "{:,} shuffles below, {:,} equal, {:,} above".format(*test.shuffles)
    df = f" on {test.df:,} df" if test.df else ""
    return "" if test.log10_p is None else f"p = {format_p(test.log10_p)}{df}"


def _ent(result: EntropyResult) -> Table:
    ent, correlation = result.ent, result.ent.serial_correlation
    rows = (
        ("Shannon entropy", f"{ent.entropy:.6f}", "8"),
        ("chi-square", f"{ent.chi_square:.2f} (p = {format_p(ent.chi_square_log10_p)})", "255"),
        ("mean", f"{ent.mean:.4f}", "127.5"),
        ("Monte Carlo pi", f"{ent.pi:.9f}", "3.14159"),
        ("serial correlation", "undefined" if correlation is None else f"{correlation:.6f}", "0"),
    )
    return Table(title="The figures of ent", headers=("figure", "value", "random bytes"), rows=rows)
