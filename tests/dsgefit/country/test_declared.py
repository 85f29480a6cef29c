"""A country run follows what the model file declares, and never the file's name."""

import math

import pytest

import dsgefit
from dsgefit.country.job import country_job
from estimation.solver.load import locate


def job_of(model, **options):
    return country_job({"country": "KOR", "model": model, **options})[0]


def copy_of(name, folder, change=lambda text: text):
    path = folder / "mine.mod"
    path.write_text(change(locate(name).read_text(encoding="utf-8")), encoding="utf-8")
    return path


def problem(job):
    study = job.study
    return study.free, study.targets.statistics.names, study.params.tolist(), study.links, job.fixed


def codes(job):
    return {warning.code for warning in job.origin.warnings}


@pytest.mark.parametrize("name", ["soe", "soe-shocks", "soe-trend", "soe-frictions"])
def test_a_copy_sets_the_same_problem(tmp_path, name):
    copy, built_in = job_of(copy_of(name, tmp_path)), job_of(name)
    assert problem(copy) == problem(built_in) and codes(copy) == codes(built_in)


@pytest.mark.parametrize("name", ["soe", "soe-shocks"])
def test_a_file_of_the_first_release_which_declares_nothing_does_too(tmp_path, name):
    copy = job_of(copy_of(name, tmp_path, lambda text: text.partition("/* dsgefit")[0]))
    assert problem(copy) == problem(job_of(name))
    assert codes(copy) - codes(job_of(name)) == {"assumed-units"}


def test_a_declared_rule_sets_a_parameter_from_the_data(tmp_path):
    rule = 'first_moments.s_share.residual = "1 - consumption_share - investment_share - trade_balance"\n*/'
    result = dsgefit.moments("CAN", model=copy_of("soe-frictions", tmp_path, lambda t: t.replace("*/", rule)))
    shares = result.record.first_moments
    assert result.fixed["s_share"] == pytest.approx(1 - sum(shares[x].data for x in ("c/y", "i/y", "tb/y")))
    assert result.record.fixed_rules["s_share"].from_data


def test_the_declared_number_of_draws_yields_to_the_users():
    jobs = [job_of("soe"), job_of("soe-frictions"), job_of("soe-frictions", bootstrap=999)]
    assert [(job.inference.bootstrap, job.settings["bootstrap"]) for job in jobs] == [
        (n, n) for n in (999, 299, 999)
    ]
    assert "999" in jobs[2].arguments


def test_the_investment_share_allows_for_growth():
    job = job_of("soe-trend", alpha="investment-share", rstar=0.06, set={"gbar": 1.03})
    y, i = job.study.model.steady_values(["y", "i"], job.study.params[None])[0]
    assert math.exp(i - y) == pytest.approx(job.shares["i/y"])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (("1 - labour_share", "1 - labor_share"), {}, "Did you mean labour_share"),
        (('y = "y", c', 'y = "gdp", c'), {}, "no variable for output"),
        (('period = "year"', 'period = "quarter"'), {}, "is a quarter"),
        (("", ""), {"alpha": "investment-share", "free": "delta"}, "needs a fixed delta"),
    ],
)
def test_a_declaration_that_cannot_be_followed_is_explained(tmp_path, change, options, message):
    with pytest.raises(dsgefit.DsgefitError, match=message):
        job_of(copy_of("soe", tmp_path, lambda text: text.replace(*change)), **options)
