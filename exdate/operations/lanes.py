"""Which work shares processes with which. No lane's work waits behind another's."""

from typing import Any, NamedTuple


class Lane(NamedTuple):
    name: str
    queue: str
    # Sweeps have a queue to themselves, so that their sender can see whether one still waits.
    sweeps: str


APPLYING = Lane("applying", "tasks", "sweeps")
FILES = Lane("files", "files", "files-sweeps")
NOTICES = Lane("notices", "notices", "notices-sweeps")
MAIL = Lane("mail", "mail", "mail-sweeps")
LANES = {lane.name: lane for lane in (APPLYING, FILES, NOTICES, MAIL)}
QUEUES = [queue for lane in LANES.values() for queue in (lane.queue, lane.sweeps)]

# By a task's name, or else by its area.
_LANE_OF = {"exdate.sweep": APPLYING, "workflow": APPLYING, "imports": FILES, "delivery.send": MAIL}


def lane_of(task: str) -> Lane:
    """A task that nobody has placed is taken to be slow."""
    return _LANE_OF.get(task) or _LANE_OF.get(task.partition(".")[0], NOTICES)


def route(name: str, *_args: Any, **_options: Any) -> dict[str, str]:
    return {"queue": lane_of(name).queue}
