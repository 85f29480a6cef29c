"""Fit several models to one country, and test the gap between each pair."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError
from data_pipeline.prose import listed
from dsgefit.contrast.jobs import model_jobs
from dsgefit.contrast.options import Candidates, ContrastOptions
from dsgefit.contrast.record import ContrastRecord, Pair
from dsgefit.contrast.result import Contrast
from dsgefit.contrast.verdicts import contrast_sentences
from dsgefit.country.job import CountryJob, pins
from dsgefit.country.options import CountryData
from dsgefit.country.record import Entry
from dsgefit.country.run import calibrated
from dsgefit.fit.job import settings_of
from dsgefit.options.echo import as_flags
from dsgefit.options.groups import Changes, Display, Fitting, Intervals, Machine
from dsgefit.options.spec import chosen, keywords_of, options_in
from dsgefit.stored.provenance import provenance
from dsgefit.stored.record import fields_of
from dsgefit.workers.machine import working
from estimation.inference.comparison import compare_fits
from estimation.parallel import Workers
from estimation.search.multistart import Fit

_SAME_OBJECTIVE = 0.01  # the share by which two searches of one problem may differ


class Prepared(NamedTuple):
    """The jobs, checked, and the options that made them."""

    jobs: Mapping[str, CountryJob]
    options: Mapping[str, Any]

    @property
    def first(self) -> CountryJob:
        return next(iter(self.jobs.values()))


@keywords_of(ContrastOptions)
def contrast(options: dict[str, Any]) -> Contrast:
    """Fit several models to a country such as "ARG" on the same targets and weights, and say which fits.

    An option that names a parameter applies to the models that have it.
    """
    return run_contrast(prepare(options))


def prepare(options: Mapping[str, Any]) -> Prepared:
    shared = {name: value for name, value in options.items() if name not in options_in(Candidates)}
    return Prepared(model_jobs(chosen(Candidates, options).models, shared), options)


def run_contrast(prepared: Prepared) -> Contrast:
    options, origin = prepared.options, prepared.first.origin
    candidates, data = chosen(Candidates, options), chosen(CountryData, options)
    found, fits = {}, {}
    with working(chosen(Machine, options)) as workers:
        for name, job in prepared.jobs.items():
            try:
                found[name], fitted = calibrated(job, workers)
            except ModelError as error:
                raise ModelError(f"{name}: {error}") from None
            fits[name] = Entry(**fields_of(fitted))
        pairs = tuple(_pair(names, found, workers, candidates.samples) for names in combinations(found, 2))
    groups = [data, candidates, *(chosen(group, options) for group in (Changes, Fitting, Intervals, Display))]
    flags = as_flags(*groups)
    words = [] if flags is None else ["contrast", *flags, *pins(options, origin.source)]
    first = next(iter(fits.values()))
    record = ContrastRecord(
        title=origin.title,
        code=origin.code,
        fits=fits,
        pairs=pairs,
        assessment=tuple(contrast_sentences(fits, pairs)),
        settings=settings_of(prepared.first.study, *groups),
        warnings=(*_pair_warnings(pairs, fits, candidates.samples), *_fit_warnings(fits)),
        provenance=provenance(words, seed=first.provenance.seed, data_hash=first.provenance.data_hash),
    )
    return Contrast(record)


def _pair(names: tuple[str, str], found: Mapping[str, Fit], workers: Workers, samples: int) -> Pair:
    test = compare_fits(found[names[0]], found[names[1]], workers, samples=samples)
    better = None if test.better is None else names[test.better]
    return Pair(names, test.gap, test.nested, test.p_value, better, test.method, test.failed)


def _pair_warnings(pairs: Sequence[Pair], fits: Mapping[str, Entry], samples: int) -> Iterator[Caution]:
    for pair in pairs:
        smaller, larger = sorted(pair.models, key=lambda name: len(fits[name].parameters))
        ceiling = (1 + _SAME_OBJECTIVE) * fits[smaller].objective
        if (
            pair.nested
            and fits[larger].objective > ceiling
            and not fits[larger].is_exact(fits[larger].objective)
        ):
            yield Caution(
                "lower-objective",
                f"{larger} can reproduce the fit of {smaller}, yet ended with a higher objective, so its "
                "search missed the minimum. Raise --starts.",
            )
        if pair.failed > samples / 10:
            yield Caution(
                "failed-draws",
                f"The test of {listed(pair.models)} leaves out {pair.failed} of its {2 * samples} samples, "
                "to which a model could not be fitted.",
            )


def _fit_warnings(fits: Mapping[str, Entry]) -> Iterator[Caution]:
    """A warning that all the fits have, such as one about the data, is given once."""
    models: dict[tuple[str, str], list[str]] = {}
    for name, fit in fits.items():
        for warning in zip(fit.warning_codes, fit.warnings, strict=True):
            models.setdefault(warning, []).append(name)
    for (code, text), names in models.items():
        yield Caution(code, text) if len(names) == len(fits) else Caution(code, text).about(listed(names))
