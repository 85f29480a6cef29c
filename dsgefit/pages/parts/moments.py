"""The moments of data and model, side by side in tables."""

from collections.abc import Sequence
from dataclasses import replace

from data_pipeline.prose import counted
from dsgefit.pages.parts.common import is_negligible
from dsgefit.record.assessment import misfit
from dsgefit.report.document import Block, Cell, Group, Number, Paragraph, Symbol, Table, Text
from dsgefit.report.numbers import format_number
from dsgefit.stored import Content

_TERMINAL_ROWS, _WORST = 24, 10


def moment_tables(content: Content) -> list[Block]:
    """All the moments; if they are too many for the terminal, it gets those that the model misses most."""
    rows = content["moments"]
    table = _table("moments", content, rows)
    if len(rows) <= _TERMINAL_ROWS or "objective" not in content:
        return [table]
    worst = sorted(rows, key=lambda row: (-abs(_misfit(row) or 0), -_contribution(row)))[:_WORST]
    largest = _table("largest_misses", content, worst)
    largest = replace(largest, title=f"{largest.title}. The {_WORST} largest misses of {len(rows)}")
    return [largest, replace(table, report_only=True)]


def objective_sentence(content: Content) -> Paragraph:
    value, test = content["objective"], content["specification_test"]
    weights = content["settings"]["weights"]
    size = "0, an exact fit" if is_negligible(value, content) else format_number(value)
    targets = counted(sum(row["targeted"] for row in content["moments"]), "target")
    text = (
        f"With {targets}, {counted(len(content['parameters']), 'parameter')} and "
        f"{weights if isinstance(weights, str) else 'your own'} weights, the objective is {size}."
    )
    if test and test["p_value"] is not None:
        text += (
            f" Specification test, with {counted(test['spare_moments'], 'spare moment')}: "
            f"p = {test['p_value']:.3f}, from {test['method']}."
        )
    return Paragraph(text)


def first_moments_table(content: Content) -> list[Table]:
    if not (ratios := content.get("first_moments")):
        return []
    sides = list(next(iter(ratios.values())))
    rows: list[list[Cell]] = [
        [Symbol(name), *(Number(row[side], decimals=3) for side in sides)]
        for name, row in ratios.items()
        if any(value is not None for value in row.values())
    ]
    title = "First moments: the data's means" + " and the model's steady state" * ("model" in sides)
    return [Table("first_moments", title, ["ratio", *sides], rows)]


def _table(name: str, content: Content, moments: Sequence[Content]) -> Table:
    fitted, errors = "objective" in content, any(row["data_se"] is not None for row in moments)
    filters = list(dict.fromkeys(row["filter"] for row in moments))
    # One filter for all is named in the title, which leaves the table narrow.
    words = ["unit"] * any(row["unit"] for row in moments) + ["filter"] * (len(filters) > 1)
    rows: list[Sequence[Cell] | Group] = []
    records = sorted(moments, key=lambda row: not row["targeted"])
    for index, row in enumerate(records):
        if not index or row["targeted"] != records[index - 1]["targeted"]:
            rows.append(Group("Targeted" if row["targeted"] else "Not targeted"))
        numbers = [row["data"], *[row["data_se"]] * errors, *[row.get("model")] * fitted]
        gap = [Number(_misfit(row), decimals=1)] * (fitted and errors)
        cells = [moment_cell(value, row) for value in numbers]
        rows.append([Symbol(row["name"]), *(row[word] for word in words), *cells, *gap])
    columns: list[Text] = ["moment", *words, "data", *["std. error"] * errors, *["model"] * fitted]
    columns += ["misfit"] * (fitted and errors)
    hidden = [key for key in ("unit", "filter", *["weight"] * fitted) if key not in words]
    title = f"Moments of the data{' and the model' * fitted}{f': {filters[0]}' * (len(filters) == 1)}"
    extras = {key: [row[key] for row in records] for key in hidden}
    return Table(name, title, columns, rows, _note(content, moments, errors), extras=extras)


def moment_cell(value: float | None, row: Content) -> Number:
    return Number(value, decimals=3) if row["unit"] in ("correlation", "ratio") else Number(value)


def _note(content: Content, moments: Sequence[Content], errors: bool) -> str:
    sampled, fitted = content["series"] is not None, "objective" in content
    notes = [f"Standard errors are {'Newey-West' if sampled else 'as given'}."] * errors
    notes += ["Misfit is the model less the data, in standard errors."] * (errors and fitted)
    return " ".join(notes + _model_side(content["settings"], moments) if fitted and sampled else notes)


def _model_side(settings: Content, moments: Sequence[Content]) -> list[str]:
    if settings["method"] == "smm":
        return ["The model's moments are simulated in samples of the same length, filtered alike."]
    responses = ["irf(" in row["name"] for row in moments]
    notes = ["The data's responses are local projections; the model's are exact."] * any(responses)
    kind = "expected in samples of the same length, filtered alike"
    if settings["model_moments"] == "population":
        kind = "the population's, unfiltered"
    return notes + [f"The model's {'other ' * any(responses)}moments are {kind}."] * (not all(responses))


def _misfit(row: Content) -> float | None:
    return None if None in (row.get("model"), row["data_se"]) or not row["data_se"] else misfit(row)


def _contribution(row: Content) -> float:
    return float(row["weight"] * (row["model"] - row["data"]) ** 2) if row["targeted"] else 0.0
