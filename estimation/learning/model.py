"""A New Keynesian model under learning, as a model that the simulated method of moments can fit."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.checks import require_finite
from data_pipeline.errors import ModelError, SettingsError, suggest
from data_pipeline.moments.quantity import Quantity
from estimation.language.definition import Estimated
from estimation.learning.beliefs import feedback_of
from estimation.learning.economy import (
    NO_LAW_OF_MOTION,
    VARIABLES,
    Economy,
    economy_of,
    require_new_keynesian,
)
from estimation.learning.rational import rational_rule
from estimation.learning.scheme import BELIEFS, KNOTS, Scheme
from estimation.learning.simulation import Learners, simulate_paths
from estimation.learning.stability import gain_is_stable
from estimation.model import SimulatedModel
from estimation.solver.load import load
from estimation.status import Status


class LearningModel(SimulatedModel):
    """Its parameters are those of the model's file, followed by those of the gain scheme.

    Every sample starts from rational beliefs, `burn_in` quarters before the first that is kept.
    """

    def __init__(
        self,
        model: str,
        beliefs: str = BELIEFS[0],
        gain_scheme: str = "constant",
        rule_known: bool = True,
        burn_in: int = 100,
        knots: Sequence[float] = KNOTS,
    ) -> None:
        require_new_keynesian(model)
        if not isinstance(burn_in, int) or isinstance(burn_in, bool) or burn_in < 0:
            raise SettingsError(
                f"The burn-in must be a whole number of quarters, 0 or more, not {burn_in!r}."
            )
        self.burn_in = burn_in
        self.scheme = Scheme(beliefs, gain_scheme, rule_known, tuple(np.ravel(knots).tolist()))
        self.rational = load(model)
        own = self.scheme.defaults()
        in_file = zip(self.rational.parameters, self.rational.defaults, strict=True)
        # Leave out the likes of stderr(e_r): sigma_r, sigma_i and sigma_u are the shocks' sizes.
        defaults = {name: value for name, value in in_file if name.isidentifier()} | own
        digest = hashlib.sha256(f"{self.rational.digest} {self.scheme} {burn_in}".encode()).hexdigest()
        super().__init__(model, digest, VARIABLES, defaults)
        self.shocks = self.rational.shocks
        # A switch's threshold and weight move the paths in jumps, so they stay fixed unless asked for.
        upper = 1.0 if gain_scheme == "smooth" else 0.3
        gains = [Estimated(name, value, 0.0, upper) for name, value in own.items() if name.startswith("gain")]
        self.estimated = (*self.rational.estimated, *gains)

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        """Standard normal draws[burn_in + periods,3,samples]."""
        return rng.standard_normal((self.burn_in + periods, 3, samples))

    def innovations(self, draws: Floats) -> Floats:
        return draws[self.burn_in :].transpose(1, 2, 0)

    def paths(self, params: Floats, quantities: Sequence[Quantity], draws: Floats) -> tuple[Floats, Ints]:
        if any(quantity.log and quantity.variable for quantity in quantities):
            raise SettingsError(f"The variables of {self.name} are deviations and have no logarithm.")
        return super().paths(params, quantities, draws)

    def simulate(self, params: Floats, variables: Sequence[str], draws: Floats) -> tuple[Floats, Ints]:
        """paths[B,variables,samples,periods] and status[B]. One explosive sample makes its whole row NaN."""
        for name in variables:
            if name not in VARIABLES:
                raise SettingsError(
                    f"Under learning there is no variable '{name}'. {suggest(name, VARIABLES)}"
                )
        learners, status = self._learners(params)
        solved = np.flatnonzero(status == Status.OK)
        paths, survived = simulate_paths(learners, variables, draws, self.burn_in)
        explosive = (survived < len(draws)).any(axis=1)
        if self.scheme.is_linear:
            # Just above the bound on the gain, paths explode too slowly to be caught in a short sample.
            explosive |= ~gain_is_stable(learners.feedback, self.scheme.rows, learners.constants[:, 0])
        status[solved[explosive]] = Status.EXPLOSIVE_PATH
        if len(solved) < len(params):
            every_row = np.empty_like(paths, shape=(len(params), *paths.shape[1:]))
            every_row[solved] = paths
            paths = every_row
        paths[status != Status.OK] = np.nan
        return paths, status

    def values(self, changes: Mapping[str, float]) -> Floats:
        """params[1,P]: the defaults, with `changes` checked and made."""
        params = self.defaults[None].copy()
        for name, value in changes.items():
            if name not in self.parameters:
                raise SettingsError(
                    f"{self.name} with a {self.scheme.gain_scheme} gain has no parameter '{name}'. "
                    + suggest(name, self.parameters)
                )
            require_finite(name, value)
            if name.startswith(("gain", "cusum_weight", "alpha")) and not 0 <= value <= 1:
                raise SettingsError(f"{name} must lie between 0 and 1, and {value} does not.")
            if name.startswith(("threshold", "sigma_")) and value < 0:
                raise SettingsError(f"{name} must be 0 or more, not {value}.")
            params[0, self.parameters.index(name)] = value
        return params

    def learners_at(self, changes: Mapping[str, float]) -> Learners:
        """One θ, or an error that says why agents cannot start from rational beliefs there."""
        params = self.values(changes)
        if not self.economy(params).has_law_of_motion(self.scheme.rule_known)[0]:
            raise SettingsError(NO_LAW_OF_MOTION)
        learners, (status,) = self._learners(params)
        if status != Status.OK:
            raise ModelError(
                f"Learning starts from the unique rational solution, and {self.name} has none at these "
                f"values ({Status(status).reason}). The default psi_pi and psi_x give one."
            )
        return learners

    def economy(self, params: Floats) -> Economy:
        return economy_of(self.name, self._named(params))

    def solve(self, params: Floats) -> tuple[Floats, Ints]:
        """The rational g[B,3,n] and its status[B]."""
        return rational_rule(self.rational, self._named(params))

    def _named(self, params: Floats) -> dict[str, Floats]:
        return dict(zip(self.parameters, params.T, strict=True))

    def _learners(self, params: Floats) -> tuple[Learners, Ints]:
        """The status of every row, and the learners of the rows that are OK."""
        constants = params[:, -len(self.scheme.defaults()) :]
        for name, column in zip(self.scheme.defaults(), constants.T, strict=True):
            if np.isnan(column).any():
                raise SettingsError(
                    f"The {self.scheme.gain_scheme} gain has no default for '{name}'. Set it to a number."
                )
        g, status = self.solve(params)
        lawless = ~self.economy(params).has_law_of_motion(self.scheme.rule_known)
        status = np.where((status == Status.OK) & lawless, Status.NO_STABLE_SOLUTION, status)
        solved = status == Status.OK
        feedback = feedback_of(self.economy(params[solved]), g[solved], self.scheme.rule_known)
        return Learners(feedback, self.scheme, constants[solved]), status
