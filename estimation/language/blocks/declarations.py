"""The declared names of a model, and what kind of thing each is."""

from dataclasses import dataclass, field

from lark import Token

from data_pipeline.errors import suggest
from estimation.language import limits
from estimation.language.definition import Label
from estimation.language.grammar import Syntax, name_of, read_listing, read_options, subtrees
from estimation.language.keywords import DECLARATIONS
from estimation.language.source import Span
from estimation.language.statements import Statement

VARIABLE, SHOCK, DETERMINISTIC, PARAMETER = "variable", "shock", "deterministic shock", "parameter"
TREND = "trend"
_KINDS = {
    "var": VARIABLE, "varexo": SHOCK, "varexo_det": DETERMINISTIC, "parameters": PARAMETER,
    "trend_var": TREND, "log_trend_var": TREND,
}  # fmt: skip


@dataclass(frozen=True)
class Growth:
    """A variable's deflator or a trend's growth factor, which is added if `in_logs` and else multiplies."""

    span: Span
    in_logs: bool


@dataclass
class Declarations:
    """`kinds` keeps the declared order."""

    kinds: dict[str, str] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)
    labels: dict[str, Label] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)
    growth: dict[str, Growth] = field(default_factory=dict)

    def names(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]

    def require(self, name: Span, *kinds: str) -> str:
        """The text of `name`, which must be declared as one of the kinds."""
        kind = self.kinds.get(name.text)
        if kind not in kinds:
            found = f"is a {kind}" if kind else "is not declared"
            near = suggest(name.text, self.names(*kinds))
            raise name.error(f"A {kinds[0]} belongs here, but `{name.text[:40]}` {found}. {near}")
        return name.text

    def read(self, statement: Statement) -> None:
        rest = statement.rest
        options, entries = read_listing(rest)
        for entry in entries:
            name = name_of(entry, rest)
            if statement.kind == "predetermined_variables":
                self.predetermined.add(self.require(name, VARIABLE))
            elif statement.kind == "change_type":
                self.kinds[self.require(name, *_KINDS.values())] = _new_kind(statement, options)
            elif statement.kind in _KINDS:
                self._declare(name, _KINDS[statement.kind], _label(rest, entry))
                self._set_growth(name, options)

    def _declare(self, span: Span, kind: str, label: Label) -> None:
        name = span.text
        if name.lower() in DECLARATIONS or name.lower() in ("model", "end"):
            raise span.error(f"`{name}` is a keyword. Is a semicolon missing before it?")
        if "." in name:
            raise span.error("A name holds only letters, digits and underscores.")
        if self.kinds.setdefault(name, kind) != kind:
            raise span.error(
                f"{name} is already a {self.kinds[name]} ({self.spans[name].place()}), "
                f"so it cannot be a {kind} too. Rename one of them."
            )
        if len(self.kinds) > limits.NAMES:
            raise span.error(f"The file declares more than the limit of {limits.NAMES:,} names.")
        self.spans.setdefault(name, span)
        if label != Label():
            self.labels.setdefault(name, label)

    def _set_growth(self, name: Span, options: dict[str, Span]) -> None:
        for option in ("deflator", "log_deflator", "growth_factor", "log_growth_factor"):
            if option in options:
                self.growth[name.text] = Growth(options[option], option.startswith("log"))
        if self.kinds[name.text] == TREND and name.text not in self.growth:
            raise name.error("A trend needs its growth, as in `trend_var(growth_factor=g) A;`.")


def _new_kind(statement: Statement, options: dict[str, Span]) -> str:
    word = next(iter(options), "")
    if _KINDS.get(word, TREND) == TREND:
        raise statement.span.error("Name the new kind, as in `change_type(parameters) x;`.")
    return _KINDS[word]


def _label(span: Span, entry: Syntax) -> Label:
    tex = entry.children[1]
    long_name = read_options(span, subtrees(entry)[0]).get("long_name")
    return Label(tex[1:-1] if isinstance(tex, Token) else "", long_name.text if long_name else "")
