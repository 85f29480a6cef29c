"""The section that `solve --long-horizon` adds."""

from dsgefit.report.document import Block, Cell, Number, Paragraph, Symbol, Table, Text
from dsgefit.report.numbers import format_number
from dsgefit.solve.record import LongHorizon


def long_horizon_blocks(law: LongHorizon | None) -> list[Block]:
    if law is None:
        return []
    variables = law.variables
    matrices = {
        "A_a": (law.A_a, "forecasts summed with the discount αβ", variables),
        "A_b": (law.A_b, "forecasts summed with the discount β", variables),
        "A_s": (law.A_s, "today's state", law.states),
        "A_e": (law.A_e, "the forecast of next quarter's inflation", ["pi(+1)"]),
    }
    equation = "z = A_a f_a + A_b f_b + A_s s + A_e pi(+1)"
    knows = "know" if law.rule_known else "do not know"
    blocks: list[Block] = [Paragraph([Symbol(equation), f", where agents {knows} the policy rule."])]
    for name, (matrix, meaning, columns) in matrices.items():
        rows: list[list[Cell]] = [
            [Symbol(variable), *(Number(value, decimals=6) for value in row)]
            for variable, row in zip(variables, matrix, strict=True)
        ]
        title: Text = [Symbol(name), f": weights on {meaning}"]
        blocks.append(Table(f"long_horizon_{name.lower()}", title, ["variable", *map(Symbol, columns)], rows))
    check = (
        f"The largest gap between the MN and PQ methods is {format_number(law.gap, 2)}."
        if law.rule_known
        else "These come from the PQ method. The MN method applies only when agents know the rule."
    )
    return [*blocks, Paragraph(check)]
