"""Threads that share individuals, and the rows of one."""

import threading

import pytest

from staymap import Track
from staymap._parallel.job import Outcome
from staymap._parallel.threads import in_threads, side_by_side
from staymap._stays.find import STAYS
from staymap._tracks.options import Options

PATIENCE = 30


def search(work, birds=1, threads=2, progress=None):
    def outcome(members, settings):
        (name,) = members
        work(name)
        return Outcome(name, [], 2, 0, None)

    tracks = {str(number): Track([0, 1], [0, 1], [0, 1]) for number in range(birds)}
    return in_threads(STAYS._replace(search=outcome, advise=None), tracks, Options(), threads, progress)


def test_idle_threads_share_one_birds_rows_and_keep_their_order():
    together, found = threading.Barrier(3, timeout=PATIENCE), []

    def square(number):
        together.wait()
        return number * number

    search(lambda _: found.extend(side_by_side(square, range(9))), threads=3)
    assert found == [number * number for number in range(9)]


@pytest.mark.parametrize(("birds", "threads"), [(1, 1), (2, 2), (7, 3), (3, 8)])
def test_each_row_is_made_once_however_busy_the_threads_are(birds, threads):
    made = []
    search(lambda name: side_by_side(made.append, [(int(name), k) for k in range(50)]), birds, threads)
    assert sorted(made) == [(bird, k) for bird in range(birds) for k in range(50)]


def test_an_error_in_a_helping_thread_reaches_the_caller():
    together = threading.Barrier(2, timeout=PATIENCE)

    def rows(_):
        owner = threading.current_thread()

        def row(_):
            together.wait()
            if threading.current_thread() is not owner:
                raise ZeroDivisionError

        side_by_side(row, range(2))

    with pytest.raises(ZeroDivisionError):
        search(rows)


def test_an_error_does_not_wait_for_a_slow_bird():
    over, waited = threading.Event(), []
    with pytest.raises(ZeroDivisionError):
        search(lambda name: waited.append(over.wait(PATIENCE)) if name == "0" else 1 / 0, birds=2)
    assert not waited
    over.set()


def test_progress_is_told_while_a_bird_is_still_searched_and_counts_up_to_all():
    steps, told = [], threading.Event()

    def progress(*step):
        steps.append(step)
        told.set()

    search(lambda name: name == "0" and told.wait(PATIENCE), birds=600, progress=progress)
    assert steps == sorted(steps)
    assert steps[0] < steps[-1] == (600, 600)


def test_the_longest_track_is_searched_first_and_outcomes_keep_the_order_of_ids():
    begun, tracks = [], {name: Track(*[range(size)] * 3) for name, size in {"a": 3, "b": 9, "c": 5}.items()}

    def outcome(members, settings):
        begun.extend(members)
        return Outcome(begun[-1], [], 2, 0, None)

    table, _ = in_threads(STAYS._replace(search=outcome, advise=None), tracks, Options(), threads=1)
    assert begun == ["b", "c", "a"]
    assert table.attrs["notes"] == ["No stay for a, b, c."]
