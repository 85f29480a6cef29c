"""The results of `reproduce`."""

from dsgefit.reproduce.textbook.result import Reproduction as Reproduction
