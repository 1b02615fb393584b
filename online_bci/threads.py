"""Work on a second thread, whose failure is not lost."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def alongside(stop: threading.Event, *jobs: Callable[[threading.Event], None]) -> Iterator[None]:
    """Run each `job(stop)` on a thread while the block lasts.

    The end of the block or of any job sets `stop`. A job's error is raised when the block ends.
    """
    with ThreadPoolExecutor(len(jobs)) as pool:
        futures = [pool.submit(job, stop) for job in jobs]
        for future in futures:
            future.add_done_callback(lambda _: stop.set())
        try:
            yield
        finally:
            stop.set()
    for future in futures:
        future.result()
