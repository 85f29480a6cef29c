"""A model small enough to vary in every test."""

HEAD = "var y;\nvarexo e;\nparameters a b;\na = 0.5;\nb = 2;\n"
MODEL = "model;\ny = a*y(-1) + b*e;\nend;\n"
BASE = HEAD + MODEL  # eight lines
