"""Fewer garbage collections while millions of small objects are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's 700 would take a tenth of a run's time


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def collector_paused() -> Iterator[None]:
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def collector_paused_for_reading() -> Iterator[None]:
    """Reading makes many objects and no garbage, so looking for some only costs time."""
    with collector_paused():
        try:
            yield
        finally:
            if not gc.get_freeze_count():
                # Makes the new objects old, or the next collection would go through them all.
                gc.freeze()
                gc.unfreeze()
