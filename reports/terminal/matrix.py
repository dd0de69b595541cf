"""Signed matrices as plain text, side by side where they fit."""

from rngbattery.results.matrix import MatrixResult

from .parts import WIDTH, page, wrapped

_GAP = "    "


def render(result: MatrixResult) -> str:
    count, variables = len(result.matrices), result.variables
    lead = (
        f"{result.name}, order {result.order}: {count} {'matrix' if count == 1 else 'matrices'} "
        f"in {variables} variable{'s' * (variables > 1)}\n"
        "±s stands for ±√p of the cells whose row starts with s; column j gives component Tj"
    )
    if result.equalities:
        lead += "\n" + wrapped(result.equalities, "needs ")
    digits = len(str(variables)) + 1
    blocks = [
        [f"--matrix {number}" if count > 1 else ""]
        + [" ".join(f"{entry:{digits}}" for entry in row) for row in matrix]
        for number, matrix in enumerate(result.matrices)
    ]
    width = len(blocks[0][-1])
    across = max(1, (WIDTH + len(_GAP)) // (width + len(_GAP)))
    bands = (
        "\n".join(
            _GAP.join(part.ljust(width) for part in line).rstrip()
            for line in zip(*blocks[start : start + across], strict=True)
        ).strip("\n")
        for start in range(0, count, across)
    )
    return page([lead, *bands])
