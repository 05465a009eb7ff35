"""The part of a beacon in which the robots of an epoch pool their surveys, as `docs/ros.md` lays it out."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

_TIME = struct.Struct("<q")
_SURVEY = struct.Struct("<HHI")
_LARGEST = 6e4  # that 16 bits hold


@dataclass(frozen=True, slots=True)
class Survey:
    """One robot's averaged measurements, in the order of its edges in the epoch, along the formation's axes."""

    began: int  # the epoch's time of its first sighting, ms
    errors: tuple[complex, ...]  # its position minus a neighbour's, less the same of their slots
    deviations: tuple[float, ...]  # of each average


@dataclass(frozen=True, slots=True)
class Pool:
    """Surveys by robot number. All began after `stirred`, the epoch's time in ms at which anything last moved."""

    stirred: int
    surveys: Mapping[int, Survey]

    def pack(self) -> bytes:
        """The bytes that go into a beacon."""
        data = _TIME.pack(self.stirred)
        for robot, survey in self.surveys.items():
            rows = np.column_stack([np.real(survey.errors), np.imag(survey.errors), survey.deviations])
            data += _SURVEY.pack(robot, len(rows), min(survey.began - self.stirred, 2**32 - 1))
            data += np.clip(rows, -_LARGEST, _LARGEST).astype("<f2").tobytes()
        return data

    @classmethod
    def unpack(cls, data: bytes) -> "Pool":
        """The inverse of `pack`, to eleven bits. Raises ValueError or struct.error."""
        (stirred,), end, surveys = _TIME.unpack_from(data), _TIME.size, {}
        while end < len(data):
            robot, edges, after = _SURVEY.unpack_from(data, end)
            rows = np.frombuffer(data, "<f2", 3 * edges, end + _SURVEY.size).astype(float).reshape(-1, 3)
            if not np.isfinite(rows).all() or (rows[:, 2] < 0.0).any():
                raise ValueError("its survey makes no sense")
            errors = tuple((rows[:, 0] + 1j * rows[:, 1]).tolist())
            surveys[robot] = Survey(stirred + after, errors, tuple(rows[:, 2].tolist()))
            end += _SURVEY.size + 6 * edges
        return cls(stirred, surveys)
