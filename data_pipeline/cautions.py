"""Warnings about a doubtful input or result."""

from typing import Self


class Caution(str):
    """A warning in plain words, with a short `code` for its kind, such as "on-bound".

    People read the words, which may be reworded. Programs read the code, which never changes.
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        caution = super().__new__(cls, text)
        caution.code = code
        return caution

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        """What pickle and copy need to make it again."""
        return self.code, str(self)

    def about(self, subject: str) -> "Caution":
        """The same warning, led by the name of what it concerns."""
        return Caution(self.code, f"{subject}: {self}")
