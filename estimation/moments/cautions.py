"""Warnings about how targets meet a model."""

import re
from collections.abc import Mapping

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.moments.primitives import Shape
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.targets import Targets
from data_pipeline.prose import listed
from estimation.model import Ability, Model
from estimation.moments.observed import NO_TREND, Link, checked, error_of
from estimation.moments.trends import with_trends

_GROSS_RATES = (0.98, 1.1)
_FACTOR = re.compile(r"(?<![\w.])\d{2,}(\.\d*)?\s*\*|\*\s*\d{2,}")  # as in 100*y


def moment_cautions(model: Model, targets: Targets, links: Mapping[str, Link]) -> list[Caution]:
    statistics, cautions = targets.statistics, []
    shapes = [statistics.first_needing(p) for p in statistics.primitives if isinstance(p, Shape)]
    if shapes and model.is_gaussian():
        text = (
            "At first order every series is normal, with skewness 0 and kurtosis 3 whatever the parameters, "
            f"so matching {listed(dict.fromkeys(shapes))} says nothing about them. Use --order 2 or 3."
        )
        cautions.append(Caution("shape-at-first-order", text))
    for name in statistics.variables:
        cautions += _link_cautions(model, name, links.get(name, Link(name)))
    return cautions


def trend_cautions(model: Model, links: Mapping[str, Link], params: Floats) -> list[Caution]:
    """A `trend` is added to a log, so one whose mean at params[P] is about one is likely a gross rate."""
    trends = dict.fromkeys(link.trend for link in links.values() if link.trend not in ("", NO_TREND))
    if not (trends and model.can(Ability.MOMENTS)):
        return []
    process = model.process(params[None], [checked(model, Quantity(trend)) for trend in trends])
    return [
        Caution(
            "gross-trend",
            f'The trend "{trend}" has the mean {mean:.4g}, so it looks like gross growth, and it is taken '
            f'for log growth. If it is gross, write trend = "log({trend})".',
        )
        for trend, mean in zip(trends, process.means()[0], strict=True)
        if not process.status[0] and _GROSS_RATES[0] < mean < _GROSS_RATES[1]
    ]


def _link_cautions(model: Model, name: str, link: Link) -> list[Caution]:
    quantity, cautions = Quantity(link.variable, link.log), []
    if not link.trend and with_trends(quantity, model.trends) is None:
        text = (
            f"{name} is compared with the detrended {link.variable}, so the trend's own movements are left "
            "out of its moments. If the data have the trend, take logs on both sides. If they do not, say "
            'so with trend = "0".'
        )
        cautions.append(Caution("trend-left-out", text))
    noisy = [variable for variable in quantity.names if variable in model.noisy]
    if noisy and error_of(model, name, link) is None:
        text = (
            f"The measurement error of {listed(noisy)} does not enter {name}, which is arithmetic on the "
            f"model's exact variables. To give {name} an error of its own, set or free stderr({name})."
        )
        cautions.append(Caution("error-left-out", text))
    added = [f"stderr({name})"] if name in noisy else []
    if link.trend not in ("", NO_TREND) and not _FACTOR.search(link.trend):
        added.append(f"the trend {link.trend}")
    if added and not link.log and _FACTOR.search(link.variable):
        text = (
            f"The factor in {link.variable} does not multiply {listed(added)}, which {name} has on top. To "
            "scale them together, move the factor to model_scale."
        )
        cautions.append(Caution("factor-left-out", text))
    return cautions
