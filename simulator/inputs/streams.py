"""Random numbers: one stream for each source, so that all policies meet the same world."""

import zlib

import numpy as np

from optimizer.jit import Floats
from simulator.inputs.schema import Distribution


def stream(seed: int, replication: int, source: str) -> np.random.Generator:
    key = (replication, zlib.crc32(source.encode()))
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
