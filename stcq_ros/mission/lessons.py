"""What the robots carry over from one epoch to the design of the next."""

from dataclasses import dataclass

MOST_CORRECTIONS = 3  # a beacon has two bits for them


@dataclass(frozen=True, slots=True)
class Lessons:
    """Each field only grows when two robots' are merged, as in a tally."""

    saturated: bool = False  # so it gets a certified range
    corrections: int = 0  # epochs in a row that came to rest unverified, so it gets a narrower dead band

    def __or__(self, other: "Lessons") -> "Lessons":
        return Lessons(self.saturated or other.saturated, max(self.corrections, other.corrections))
