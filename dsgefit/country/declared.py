"""A country model with its declaration: which series it explains, and which moments it is fitted to."""

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError, SettingsError
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.statistics import Statistics
from data_pipeline.prose import listed
from dsgefit.country.data import LABELS
from dsgefit.fit.targets import expand
from estimation.model import Model
from estimation.models.declaration import Country, Declaration, read_declaration
from estimation.moments.observed import Link
from estimation.solver.load import built_in_models, load

_PERCENT = 100


@dataclass(frozen=True)
class Declared:
    model: Model
    declaration: Declaration
    country: Country
    warnings: tuple[Caution, ...] = ()

    @property
    def links(self) -> dict[str, Link]:
        """From the model's variables to the data's series, which are in percent."""
        known = {*self.model.variables, *self.model.parameters}
        return {
            name: Link(text, _PERCENT, trend=self.country.trends.get(name, ""))
            for name, text in self.country.series.items()
            if known.issuperset(Quantity(text).names)
        }

    def usual_targets(self, series: Collection[str], free: Container[str] = ()) -> list[str]:
        """For data with these `series`. A `free` measurement error brings a correlation to identify it."""
        usual = expand(self.country.targets)
        if "h" not in series:
            usual = [name for name in usual if "h" not in Statistics([name]).variables]
        for name in series:
            if f"stderr({name})" in free:
                usual.append("corr(i,y)" if name == "y" else f"corr({name},y)")
        return distinct(usual)


def with_usual(asked: Sequence[Any], usual: Sequence[str]) -> list[Any]:
    """The targets `asked` for, or else the `usual` ones. The word `default` stands for those."""
    if asked and "default" not in asked:
        return list(asked)
    texts = [name for item in asked or usual if not callable(item) for name in expand([item])]
    texts = [name for text in texts for name in (usual if text == "default" else [text])]
    return [*distinct(texts), *filter(callable, asked)]


def distinct(targets: Sequence[str]) -> list[str]:
    """Each moment once, however it is spelled: corr(c,y) is corr(y,c)."""
    formulas = Statistics(targets).formulas
    return [name for place, name in enumerate(targets) if formulas.index(formulas[place]) == place]


def load_declared(name: str, defines: Mapping[str, str]) -> Declared:
    """A file that declares no country is taken to be like the built-in model that it resembles."""
    model, declaration = load(name, defines), read_declaration(name, defines)
    if declaration.country:
        return _checked(Declared(model, declaration, declaration.country))
    if lacking := [name for name in ("y", "delta") if name not in model.variables + model.parameters]:
        raise SettingsError(
            f"{model.name} is not a small open economy like soe: it has no {lacking[0]}. "
            "Fit it with a job file and `dsgefit estimate`."
        )
    like = _most_alike(model)
    assumed = read_declaration(like)
    assert assumed.country
    warning = Caution(
        "assumed-units",
        f"{model.name} declares no country, so it is taken to follow {like}: y, c, i and h are logs, and tby "
        "is a ratio. If they are not, these estimates are wrong. If they are, say so in the file, with a "
        f'comment of three lines: /* dsgefit, like = "{like}", and */.',
    )
    own = {**assumed.parameters, **declaration.parameters}
    merged = Declaration(declaration.period or assumed.period, own, assumed.derived | declaration.derived)
    return Declared(model, merged, assumed.country, (warning,))


def _checked(declared: Declared) -> Declared:
    name, country = declared.model.name, declared.country
    if unknown := [series for series in (*country.series, *country.trends) if series not in LABELS]:
        raise ModelError(
            f"{name} declares a series {unknown[0]}, which a country's data lack. They have {listed(LABELS)}."
        )
    needed = Statistics(expand(country.targets)).variables
    if lacking := [series for series in ("y", *needed) if series in LABELS and series not in declared.links]:
        raise ModelError(
            f"{name} has no variable for {LABELS[lacking[0]]}. In its comment `/* dsgefit`, name one as "
            f'country.series.{lacking[0]} = "...", or list other country.targets.'
        )
    return declared


def _most_alike(model: Model) -> str:
    """The largest built-in country model whose estimated parameters the file estimates too."""
    estimated, sizes = {item.name for item in model.estimated}, {"soe": 0}
    for name in built_in_models():
        if read_declaration(name).country:
            theirs = {item.name for item in load(name).estimated}
            if theirs <= estimated:
                sizes[name] = len(theirs)
    return max(sizes, key=sizes.__getitem__)
