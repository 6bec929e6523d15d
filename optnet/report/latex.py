"""Tables for LaTeX, with the booktabs package."""

from optnet.results.table import Table

_MOST_ROWS = 500
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"θ": r"$\theta$", "β": r"$\beta$", "–": "--", "−": "$-$"}
    | {chr(code): " " for code in range(32)}
)


def to_latex(table: Table) -> str:
    """A `tabular` of one of a result's `tables()`, up to 500 rows, in which text stays text."""
    cells = table.text(_MOST_ROWS)
    columns = "".join(
        "r" if numeric else "l" if max(map(len, ["", *cells[name]])) < 50 else r"p{0.45\linewidth}"
        for name, numeric in zip(cells.columns, table.numeric(), strict=True)
    )
    header, *body = (
        " & ".join(cell.translate(_ESCAPES) for cell in row) + r" \\"
        for row in [list(cells.columns), *cells.to_numpy().tolist()]
    )
    cut = f" (the first {_MOST_ROWS} rows)" * (len(table.frame) > _MOST_ROWS)
    lines = [f"% {table.title}{cut}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header]
    return "\n".join([*lines, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])
