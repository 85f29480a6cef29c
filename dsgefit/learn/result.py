"""The result of `learn`."""

from typing import TYPE_CHECKING

from dsgefit.learn.page import learning_page
from dsgefit.learn.record import LearningRecord
from dsgefit.report.document import Document
from dsgefit.stored.result import Stored

if TYPE_CHECKING:
    import pandas as pd


class LearningResult(Stored[LearningRecord]):
    """Simulations of a New Keynesian model under adaptive learning, and its stability."""

    kind = "learning"
    record_type = LearningRecord

    def document(self) -> Document:
        return learning_page(self.record)

    @property
    def e_stable(self) -> bool:
        """Whether the rational solution is E-stable, with all intercepts and slopes learned."""
        return self.record.stability.e_stable

    @property
    def paths(self) -> "pd.DataFrame":
        """The first sample by quarter: outcomes, the gain and what is learned. NaN once it explodes."""
        import pandas as pd

        frame = pd.DataFrame({name: path.first for name, path in self.record.paths.items()}, dtype=float)
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="quarter"))

    @property
    def irf(self) -> "pd.DataFrame":
        """Responses from impact, in columns such as ("learning", "e_u", "x") and ("rational", "e_u", "x")."""
        import pandas as pd

        columns = {
            (expectations, shock, variable): values
            for expectations, shocks in self.record.irf.items()
            for shock, variables in shocks.items()
            for variable, values in variables.items()
        }
        frame = pd.DataFrame(columns, dtype=float)
        named = frame.rename_axis(index="horizon", columns=["expectations", "shock", "variable"])
        return named.sort_index(axis=1)
