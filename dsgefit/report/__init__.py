"""Turns a Document into terminal text, HTML, tables, figures and a run's folder."""
