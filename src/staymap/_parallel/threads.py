"""Search the individuals in threads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

from staymap._foundations.errors import StaymapError
from staymap._parallel.job import Found, Job, Progress
from staymap._tracks.options import Options
from staymap._tracks.selection import chosen_ids, subjects
from staymap._tracks.track import Track, as_group

Item = TypeVar("Item")
Result = TypeVar("Result")


class _Crew:
    """The threads of one search."""

    def __init__(self, size: int) -> None:
        self.size, self.unfinished = size, set[Future[None]]()
        self.pool = ThreadPoolExecutor(size, initializer=_crew.set, initargs=(self,))

    def submit(self, work: Callable[[], None]) -> "Future[None]":
        future = self.pool.submit(work)
        self.unfinished.add(future)
        future.add_done_callback(self.unfinished.discard)
        return future


class _Chores(Generic[Item, Result]):
    """The same work for each of some items, which several threads may take from."""

    def __init__(self, work: Callable[[Item], Result], items: Sequence[Item], order: Iterable[int]) -> None:
        self.work, self.items, self.waiting = work, items, deque(order)
        self.done: dict[int, Result] = {}

    def take_one(self) -> None:
        try:
            number = self.waiting.popleft()
        except IndexError:  # Another thread was quicker.
            return
        self.done[number] = self.work(self.items[number])

    def take_a_share(self) -> None:
        while self.waiting:
            self.take_one()

    def results(self) -> list[Result]:
        return [self.done[number] for number in range(len(self.items))]


_crew = ContextVar[_Crew]("crew")


def in_threads(
    job: Job,
    tracks: Mapping[str, Track],
    options: Options,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Found:
    """Search tracks that are in memory."""
    chosen = {name: tracks[name] for name in chosen_ids(tracks, options.ids)}
    settings = options.checked(as_group(list(chosen.values())), list(chosen))
    job = job.fit(tracks.keys(), settings) if job.fit else job
    groups = subjects(chosen, settings.together)
    # The longest go first, so that no thread ends up alone with one.
    order = sorted(range(len(groups)), key=lambda number: -sum(map(len, groups[number].values())))
    chores = _Chores(lambda members: job.search(members, settings), groups, order)
    # Even a single individual goes to a thread, which leaves this one free to hear Ctrl-C.
    crew = _Crew(_thread_count(threads))
    try:
        _await([crew.submit(chores.take_a_share) for _ in groups[: crew.size]], chores, progress)
    finally:
        chores.waiting.clear()
        crew.pool.shutdown(wait=False, cancel_futures=True)
    outcomes = chores.results()
    advice = [job.advise(groups[index], settings) for index in job.in_need(outcomes) if job.advise]
    return job.concluded(outcomes, settings, advice)


def _await(workers: list["Future[None]"], chores: _Chores[Any, Any], progress: Progress | None) -> None:
    """Wait for all, or for an error. Waking for each chore would take a core from the threads that work."""
    while True:
        ended, working = wait(workers, timeout=0.2, return_when=FIRST_EXCEPTION)
        for worker in ended:
            worker.result()
        if progress and chores.done:
            progress(len(chores.done), len(chores.items))
        if not working:
            return


def side_by_side(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Do some work for each item. Threads of the search that have no individual left take a share."""
    crew, chores, helpers = _crew.get(None), _Chores(work, items, range(len(items))), []
    while chores.waiting:
        if crew and (spare := min(len(chores.waiting) - 1, crew.size - len(crew.unfinished))) > 0:
            helpers += [crew.submit(chores.take_a_share) for _ in range(spare)]
        chores.take_one()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return chores.results()


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _thread_count(threads: int | None) -> int:
    if threads is None:
        return cores()
    if not isinstance(threads, int) or threads < 1:
        raise StaymapError(f"threads must be a whole number of at least 1, not {threads!r}.")
    return threads
