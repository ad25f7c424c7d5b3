"""A generated initial yard."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from optimizer.jit import Floats, Ints
from optimizer.site import FLOWS, Site
from simulator.scenario.random_streams import choose, weights
from simulator.terminal.box import Box


@dataclass(frozen=True)
class Filling:
    """`flows` and `lengths` are relative numbers of boxes."""

    utilisation: float
    packed: bool
    keep_free: bool
    flows: Mapping[str, float]
    lengths: Mapping[int, float]
    weight_t: tuple[float, float]

    def boxes(self, site: Site, rng: np.random.Generator) -> list[Box]:
        """Fills the blocks that hold the flows, by 20-ft slots; a bay has one kind of box."""
        flow_shares = site.bay_holds * [self.flows.get(flow, 0.0) for flow in FLOWS]
        flow_shares *= ~(site.bay_hazardous | site.bay_closed)[:, None]
        bay_length = self._bay_lengths(site, rng) * (flow_shares.sum(axis=1) > 0)
        bay_export = rng.random(site.n_bays) * flow_shares.sum(axis=1) < flow_shares[:, 1]

        stack_tiers = (site.bay_tiers * (bay_length > 0))[site.stack_bay]
        stack, level = np.nonzero(np.arange(site.bay_tiers.max()) < stack_tiers[:, None])
        bay = site.stack_bay[stack]
        if self.packed:
            group = (bay_length * 2 + site.bay_reefer) * 2 + bay_export
            turn = _packed_turns(bay, level, group[bay])
        else:
            # Each stack gets boxes at random times: as if each box picked any stack with room.
            waits = rng.exponential(size=(site.n_stacks, site.bay_tiers.max()))
            turn = waits.cumsum(axis=1)[stack, level]
        order = np.lexsort((turn, self._spare(site, bay, turn)))
        teu = np.where(bay_length[bay[order]] > 20, 2, 1)
        taken = np.sort(order[teu.cumsum() <= round(self.utilisation * teu.sum())])

        columns = zip(
            weights(self.weight_t, rng, len(taken)),
            bay_export[bay[taken]].tolist(),
            bay_length[bay[taken]].tolist(),
            site.bay_reefer[bay[taken]].tolist(),
            stack[taken].tolist(),
            (level[taken] + 1).tolist(),
            strict=True,
        )
        return [
            Box(f"YARD{number:07d}", tonnes, FLOWS[export], feet, reefer, stack=at, tier=tier)
            for number, (tonnes, export, feet, reefer, at, tier) in enumerate(columns)
        ]

    def _bay_lengths(self, site: Site, rng: np.random.Generator) -> Ints:
        """The length of each bay's boxes; 0 where other bays use its ground."""
        pairs = np.flatnonzero(site.bay_long & site.bay_aligned)
        ground = {feet: share * (1 + (feet > 20)) for feet, share in self.lengths.items()}
        drawn = choose(ground, rng, len(pairs))
        long = pairs[drawn > 20]
        lengths = np.where(site.bay_long, 0, 20)
        covered = site.bay_overlaps[long]
        lengths[covered[covered >= 0]] = 0
        lengths[long] = drawn[drawn > 20]
        return lengths if ground.get(20) else lengths * site.bay_long

    def _spare(self, site: Site, bay: Ints, turn: Floats) -> Ints:
        """1 for the last slots of each bay, which are left for reshuffles while possible."""
        spare = np.zeros(len(bay), np.int64)
        if self.keep_free:
            order = np.lexsort((turn, bay))
            from_last = np.searchsorted(bay[order], bay[order], "right") - np.arange(len(bay))
            spare[order] = from_last < site.bay_tiers[bay[order]]
        return spare


def _packed_turns(bay: Ints, level: Ints, group: Ints) -> Floats:
    """Bay after bay and tier after tier, with all groups of bays filling at the same pace."""
    turn = np.zeros(len(bay))
    order = np.lexsort((level, bay))
    for key in np.unique(group):
        members = order[group[order] == key]
        turn[members] = (np.arange(len(members)) + 0.5) / len(members)
    return turn
