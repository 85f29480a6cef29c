"""The data stage alone."""

from typing import Any

from dsgefit.country.job import pins
from dsgefit.country.options import CountryData, CountryModel, MomentsOptions
from dsgefit.country.record import MomentsRecord, Ratio
from dsgefit.country.result import DataMoments
from dsgefit.country.setup import country_setup
from dsgefit.fit.data_side import data_record, other_targets
from dsgefit.options.echo import as_flags, as_json
from dsgefit.options.spec import chosen, keywords_of
from dsgefit.stored.record import as_builtins, fields_of


@keywords_of(MomentsOptions)
def moments(options: dict[str, Any]) -> DataMoments:
    """A country's target moments, with standard errors, and its first-moment parameters."""
    data, model = chosen(CountryData, options), chosen(CountryModel, options)
    setup = country_setup(options)
    origin, targets, others = setup.origin, setup.targets, other_targets(setup.sample, setup.untargeted)
    flags = as_flags(data, model)
    words = [] if flags is None else ["moments", *flags, *pins(options, origin.source)]
    record = data_record(origin, targets, others, setup.fixed, as_json(data, model), words)
    ratios = {name: Ratio(share) for name, share in setup.shares.items()}
    covariance = as_builtins(targets.covariance)
    return DataMoments(MomentsRecord(**fields_of(record), covariance=covariance, first_moments=ratios))
