"""`simulator.replay`."""

from pathlib import Path

from simulator.studies.replay import result as replay_result
from simulator.studies.replay import study
from simulator.studies.replay.files import save_replay
from simulator.studies.shown import Shown, returning


class ReplayResult(Shown, replay_result.ReplayResult):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim replay --out` writes, report.html included."""
        save_replay(self, Path(out))


replay = returning(ReplayResult, study.replay)

__all__ = ["ReplayResult", "replay"]
