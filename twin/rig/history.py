"""The recent past of the EEG, in a buffer that forgets what nobody can ask for any more."""

import numpy as np
from numpy.typing import NDArray


class History:
    """Holds samples `start` up to `end`, numbered from the first of the run."""

    def __init__(self, channels: int) -> None:
        self.start = self.end = 0
        self._base = 0  # the number of the sample in column 0
        self._microvolts = np.empty((channels, 4096), np.float32)
        self._times = np.empty(4096)

    @property
    def times(self) -> NDArray[np.float64]:
        return self._times[self.start - self._base : self.end - self._base]

    @property
    def newest(self) -> float:
        """The time of the last sample, once there is one."""
        return self._times.item(self.end - self._base - 1)

    def cut(self, sample: int, count: int) -> NDArray[np.float32]:
        """A view, good until the next `append`."""
        if sample < self.start or sample + count > self.end:
            raise IndexError(f"samples {sample} to {sample + count} are outside {self.start} to {self.end}")
        return self._microvolts[:, sample - self._base : sample - self._base + count]

    def append(self, microvolts: NDArray[np.floating], times: NDArray[np.float64]) -> None:
        if self.end - self._base + times.size > self._times.size:
            self._make_room(times.size)
        free = slice(self.end - self._base, self.end - self._base + times.size)
        self._microvolts[:, free], self._times[free] = microvolts, times
        self.end += times.size

    def forget_before(self, sample: int) -> None:
        self.start = max(self.start, min(sample, self.end - 1))

    def _make_room(self, more: int) -> None:
        kept = self.end - self.start
        size = max(4096, (kept + more) * 3 // 2)
        microvolts, times = self._microvolts, self._times
        if not 0.8 < size / times.size < 1.2:  # a new buffer each time would scatter the heap in a long run
            microvolts, times = np.empty((len(microvolts), size), np.float32), np.empty(size)
        for new, old in zip([*microvolts, times], [*self.cut(self.start, kept), self.times], strict=True):
            new[:kept] = old
        self._microvolts, self._times, self._base = microvolts, times, self.start
