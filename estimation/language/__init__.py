"""The Dynare model language: text in, equations out."""
