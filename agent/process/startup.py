"""Spare a process the costs of starting that buy it nothing."""

import gc
import os

OBJECTS_AT_START = 150_000


def tune_startup() -> None:
    """Call it before the heavy imports, and only in a process that is covey's own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no thread pool: nothing here does linear algebra
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # no search of every installed package
    usual = gc.get_threshold()

    def resume_collecting(_phase: str, _details: dict[str, int]) -> None:
        gc.callbacks.remove(resume_collecting)
        gc.freeze()
        gc.set_threshold(*usual)

    # Imports make many objects and no garbage, so the first collection is put off, and passes them over.
    gc.set_threshold(OBJECTS_AT_START)
    gc.callbacks.append(resume_collecting)
