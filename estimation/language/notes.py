"""What the reader has to tell the user besides the model."""

from dataclasses import dataclass, field

from data_pipeline.cautions import Caution
from estimation.language.source import Span

_WARNINGS = 20


@dataclass
class Notes:
    """A warning says that the result may differ from Dynare's; a notice only informs."""

    warnings: list[Caution] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)

    def warn(self, code: str, text: str) -> None:
        self.warnings.append(Caution(code, text))

    def skip(self, what: str) -> None:
        self.skipped[what] = self.skipped.get(what, 0) + 1

    def skip_loudly(self, span: Span, consequence: str) -> None:
        self._about(span, "was skipped, which could change the result", consequence)

    def warn_unset(self, span: Span, what: str, reason: str) -> None:
        self._about(span, f"leaves {what} without a value", reason)

    def _about(self, span: Span, outcome: str, reason: str) -> None:
        cause = reason.removeprefix(f"{span.place()}: ")  # the place is given once
        self.warn("skipped-statement", f"{span.quoted()} {outcome}: {cause}.")

    def all_notices(self) -> tuple[str, ...]:
        """The notices, with a single one for everything that was skipped."""
        parts = [what if count == 1 else f"{what} ({count})" for what, count in self.skipped.items()]
        return (*self.notices, *([f"Skipped: {', '.join(parts)}."] if parts else []))

    def all_warnings(self) -> tuple[Caution, ...]:
        """Each warning once. The last ones, which concern the whole model, are never cut."""
        distinct = list(dict.fromkeys(self.warnings))
        if len(distinct) > _WARNINGS + 1:
            cut = len(distinct) - _WARNINGS
            distinct[_WARNINGS // 2 : -_WARNINGS // 2] = [
                Caution("more-warnings", f"{cut} more warnings about this file are not shown.")
            ]
        return tuple(distinct)
