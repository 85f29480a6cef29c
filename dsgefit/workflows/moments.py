"""The data stage alone."""

from typing import Any

from dsgefit.record.data import data_digest, data_fields, moment_rows, other_targets
from dsgefit.results.moments import DataMoments
from dsgefit.settings import CountryData, CountryModel, as_flags, as_json, group_options
from dsgefit.stored import provenance
from dsgefit.workflows.jobs.country_job import (
    country_setup,
    country_targets,
    pinned_source,
    untargeted_moments,
)


def moments(country: str | None = None, **options: Any) -> DataMoments:
    """A country's target moments, with standard errors, and its first-moment parameters.

    The options are those of `calibrate` that concern the data and the targets.
    """
    data, chosen = group_options({"country": country, **options}, CountryData, CountryModel)
    setup = country_setup(data, chosen)
    targets = setup.country.sample.targets(country_targets(chosen))
    origin = setup.country.origin
    names = untargeted_moments(list(setup.country.sample.series), targets.statistics)
    rows = moment_rows(targets, origin, targeted=True)
    for other in other_targets(targets.sample, names):
        rows += moment_rows(other, origin, targeted=False)
    flags = as_flags(data, chosen)
    words = [] if flags is None else ["moments", *flags, *pinned_source(data, origin.source)]
    return DataMoments(
        {
            **data_fields(origin, targets, setup.fixed),
            "moments": rows,
            "covariance": targets.covariance,
            "first_moments": {name: {"data": share} for name, share in setup.country.shares.items()},
            "warnings": origin.warnings,
            "settings": as_json(data, chosen),
            "provenance": provenance(words, data_hash=data_digest(targets)),
        }
    )
