"""An engine whose times are a known power law, to test all that surrounds an engine."""

import numpy as np

from zone_runner.engine import Outcomes, Trace
from zone_runner.scenario import resolved


def filling_time(alpha, H, A, layer_height=2.0):
    return 4 / layer_height * alpha**-0.25 * H**0.5 * A**0.5


class FormulaEngine:
    name, version = "formula", "1"

    def __init__(self, failures=None):
        self.failures, self.runs = failures or {}, 0

    def run(self, scenario, points, count, progress):
        case = resolved(scenario, points)
        times = np.column_stack([np.broadcast_to(self._time(case, test), count) for test in case.criteria.values()])
        times[list(self.failures)] = np.nan
        self.runs += count
        progress(count)
        last_clause = [len(test.any or [test]) - 1 for test in case.criteria.values()]
        return Outcomes(times, np.broadcast_to(np.int32(last_clause), times.shape), self.failures)

    def trace(self, scenario, point, duration, interval):
        case = resolved(scenario, point)
        times = {name: float(self._time(case, test)) for name, test in case.criteria.items()}
        clock = np.arange(0, (duration or 10) + interval / 2, interval)
        return Trace({"time": clock}, times, dict.fromkeys(times, 0), {}, self.failures.get(0))

    @staticmethod
    def _time(case, test):
        room = case.rooms[0]
        time = filling_time(case.fires[0].growth, room.height, room.area, test.layer_height or 2.0)
        return np.where(time <= case.horizon, time, np.nan)
