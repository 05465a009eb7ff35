"""Which formation the fleet should take next: the route's, or the one that the operator asks for."""

from ...errors import InputError
from ...mission.changes import design_change
from ...mission.model import Mission
from ...mission.route import Route


class FormationRequests:
    """Holds an accepted request until an epoch has started with it, so that no other round can swallow it."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.route = Route(mission)
        self._wanted: str | None = None

    def request(self, shape: str, current: str, progress: float) -> str:
        """Accept the operator's request, or return why not."""
        if shape not in self._mission.shapes:
            return f"the mission's formations are {', '.join(self._mission.shapes)}"
        if progress < self.route.duration:
            return "the route is not finished"
        if (
            shape != current and not self._mission.is_planned
        ):  # a plan is made from where the robots then stand
            try:
                design_change(self._mission, current, shape)
            except InputError as error:
                return str(error)
        self._wanted = shape
        return ""

    def due(self, current: str, progress: float, running: bool) -> str | None:
        """The formation to call a round for, if it is not the current one."""
        if running and self._wanted == current:
            self._wanted = None
        wanted = self.route.shape(progress) if progress < self.route.duration else self._wanted
        return None if wanted == current else wanted
