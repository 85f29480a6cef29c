import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.parallel import Workers, split


@given(st.integers(0, 5000), st.integers(1, 600))
def test_split_covers_every_row_once_in_even_pieces(count, largest):
    pieces = split(count, largest)
    sizes = [len(piece) for piece in pieces]
    assert [row for piece in pieces for row in piece] == list(range(count))
    assert max(sizes) <= largest and max(sizes) - min(sizes) <= 1


def test_pieces_are_kept_as_they_finish_and_returned_in_order():
    second_kept, kept, reports = threading.Event(), [], []

    def work(name):
        assert name == "quick" or second_kept.wait(30)
        return name

    def keep(position, outcome):
        kept.append((position, outcome))
        second_kept.set()

    workers = Workers(2, progress=lambda *report: reports.append(report))
    assert workers.run(work, [("slow",), ("quick",)], "Work", [7, 3], keep) == ["slow", "quick"]
    assert kept == [(1, "quick"), (0, "slow")]
    assert reports == [("Work", 0, 10), ("Work", 3, 10), ("Work", 10, 10)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_interruption_between_pieces_starts_no_more(jobs):
    started, release = [], threading.Event()

    def work(number):
        started.append(number)
        release.wait(30 if number else 0)

    def interrupt(position, outcome):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Workers(jobs).run(work, [(number,) for number in range(100)], keep=interrupt)
    release.set()
    assert len(started) < 10
