"""A painter that fails costs only time, so these tests watch where the figures are drawn."""

from multiprocessing.reduction import ForkingPickler

import pytest

from dsgefit.report.document import Figure
from dsgefit.report.files import draw
from dsgefit.stored.load import load_result
from dsgefit.workers import painters as module
from tests.conftest import ROOT

SAVED = ROOT / "tests/fixtures/results-1"


def figures(path):
    return list(load_result(path).document().blocks(Figure))


@pytest.fixture
def painters():
    started = module.Painters()
    started.start(2)
    yield started
    started.stop()


def test_figures_are_drawn_elsewhere_and_come_back_in_order(painters, monkeypatch):
    for path in SAVED.glob("*.json"):
        assert ForkingPickler.dumps(figures(path))
    two = figures(SAVED / "calibration.json")[:2]
    monkeypatch.setattr(module, "draw", pytest.fail)
    assert list(painters.drawings(two)) == [draw(figure) for figure in two]


def test_a_lost_painter_costs_only_time(painters):
    one = figures(SAVED / "calibration.json")[:1]
    for process in painters._processes:
        process.kill()
    assert list(painters.drawings(one)) == [draw(one[0])]
