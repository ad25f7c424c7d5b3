"""Common random numbers: each source of chance, such as dwell or a gate, has its own stream.

So all policies meet the same boxes and times, and their difference needs few replications.
"""

import zlib
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from optimizer.jit import Floats, Ints
from simulator.scenario.value_types import Distribution

Streams = Callable[[str], np.random.Generator]  # `stream`, for one seed and replication


# Every source that a workload or the engine draws from. A test holds these lists complete.
_SOURCES = (
    *("yard", "yard dwell", "yard ages", "yard estimates"),
    *("releases", "weights", "lengths", "reefers", "entry gates", "ports", "stowage"),
    *("dwell", "consignee dwell", "bill dwell", "box dwell", "estimates", "bill estimates"),
    *("bookers", "late trucks", "lateness", "handling", "quay cranes", "policy"),
)
_OF_BILLS = ("bill order", "bill sizes", "single bills", "consignees")  # also for each call
_OF_A_CALL = ("call", "discharge", "loads", *_OF_BILLS)
_OF_A_GATE = ("gate", "out-gate")


def stream(seed: int, replication: int, source: str) -> np.random.Generator:
    return _generator(seed, replication, _key(source))


class RuleStreams:
    """Random numbers for rules. None repeats a stream that decides what is still to happen."""

    def __init__(
        self,
        seed: int,
        replication: int,
        calls: Iterable[str],
        gates: Iterable[str],
        cranes: Iterable[str],
    ) -> None:
        self._seed, self._replication = seed, replication
        sources = [*_SOURCES, *_OF_BILLS, *(f"breakdowns {crane}" for crane in cranes)]
        sources += [f"{source} {call}" for call in calls for source in _OF_A_CALL]
        sources += [f"{source} {gate}" for gate in gates for source in _OF_A_GATE]
        self._taken = set(map(_key, sources))

    def stream(self, purpose: str) -> np.random.Generator:
        key = _key(purpose)
        apart = (1,) if key in self._taken else ()
        return _generator(self._seed, self._replication, key, *apart)


def _key(source: str) -> int:
    return zlib.crc32(source.encode())


def _generator(seed: int, *key: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def shape_of(spec: Distribution) -> float:
    """Gamma's shape, or the sigma of lognormal's logarithm."""
    return spec.shape or spec.sigma or 1.0


def sample(spec: Distribution, rng: np.random.Generator, size: int) -> Floats:
    shape = shape_of(spec)
    if spec.distribution == "exponential":
        return rng.exponential(spec.mean, size)
    if spec.distribution == "gamma":
        return rng.gamma(shape, spec.mean / shape, size)
    if spec.distribution == "lognormal":
        return spec.mean * rng.lognormal(-(shape**2) / 2, shape, size)
    return np.full(size, spec.mean)


def from_normals(spec: Distribution, normals: Floats) -> Floats:
    """The values at the same quantiles as these standard normals: a Gaussian copula."""
    from scipy.special import gammainccinv, ndtr  # slow to import, and seldom needed

    shape = shape_of(spec)
    if spec.distribution in ("exponential", "gamma"):
        return np.asarray(gammainccinv(shape, ndtr(-normals)) * spec.mean / shape)
    if spec.distribution == "lognormal":
        return np.asarray(spec.mean * np.exp(shape * normals - shape**2 / 2))
    return np.full(len(normals), spec.mean)


def sample_length_biased(spec: Distribution, rng: np.random.Generator, size: int) -> Floats:
    """The whole durations of those that are under way at a random moment."""
    shape = shape_of(spec)
    if spec.distribution in ("exponential", "gamma"):
        return rng.gamma(shape + 1, spec.mean / shape, size)
    if spec.distribution == "lognormal":
        return spec.mean * rng.lognormal(shape**2 / 2, shape, size)
    return np.full(size, spec.mean)


def choose(shares: Mapping[int, float], rng: np.random.Generator, size: int) -> Ints:
    """Keys, drawn in proportion to their shares."""
    keys = sorted(shares)
    chances = np.array([shares[key] for key in keys])
    return rng.choice(np.array(keys), size, p=chances / chances.sum())


def weights(range_t: tuple[float, float], rng: np.random.Generator, size: int) -> list[float]:
    """Uniform, in whole kilograms."""
    weights_t: list[float] = rng.uniform(*range_t, size).round(3).clip(*range_t).tolist()
    return weights_t
