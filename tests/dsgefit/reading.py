"""Reads back what a result writes."""

import csv
import io

import pandas as pd

from dsgefit.report.files import run_files


def table(result, name):
    """A CSV file, by its first column. Some versions of pandas' own reader lose the last digit."""
    text = run_files("", result.document(), report=False)[f"{name}.csv"].decode("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text))
    return pd.DataFrame([map(_value, row) for row in rows], columns=header).set_index(header[0])


def words(result):
    """The summary on one line."""
    return " ".join(result.summary().split())


def _value(field):
    try:
        return float(field)
    except ValueError:
        return {"": None, "True": True, "False": False}.get(field, field)
