"""`simulator.replay`."""

from pathlib import Path

from simulator.api.shown import Shown, returning
from simulator.report.replay_files import save_replay
from simulator.studies import replay as study
from simulator.studies import replay_result


class ReplayResult(Shown, replay_result.ReplayResult):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim replay --out` writes, report.html included."""
        save_replay(self, Path(out))


replay = returning(ReplayResult, study.replay)
