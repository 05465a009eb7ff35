"""What the commands that tell of a run share: options, and how they put an outcome."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from pathlib import Path

from ..mission.model import Mission
from ..sim.outcome import Outcome, verification_in_words
from .output import emit

_NOTES_SHOWN = 12


def add_run_options(parser: ArgumentParser) -> None:
    """Declare the mission and the options that both commands take."""
    parser.add_argument("mission", type=Path, help="the mission file")
    parser.add_argument(
        "--seed", type=parse_seed, default=0, help="of the noise and of how the robots are put down"
    )
    parser.add_argument("--events", action="store_true", help="list every sample")


def report_outcome(
    arguments: Namespace, mission: Mission, outcome: Outcome, files: Mapping[str, Path]
) -> int:
    """Print an outcome and the files that were left. Return 0 if the fleet formed, and touched nothing."""
    result = outcome.summary()
    result.update({name: str(path) for name, path in files.items()})
    error = f"final error {result['final_error']:.3g} m, tolerance {mission.tolerance:g} m"
    if result["converged"]:
        lines = [
            f"Formed after {outcome.settling_time:.2f} s and {result['samples_to_settle']} samples: {error}."
        ]
    else:
        lines = [f"Not formed after {outcome.times[-1]:.1f} s: {error}."]
    lines.append(verification_in_words(outcome.verified_error, mission.tolerance))
    by_robot = ", ".join(f"{name} {count}" for name, count in result["samples"].items())
    lines.append(
        f"Samples: {len(outcome.events)} in all" + (f" ({by_robot})." if len(outcome.names) <= 20 else ".")
    )
    lines.append(f"Saturations: {result['saturations']}. Contacts: {outcome.contacts}.")
    lines += outcome.notes[:_NOTES_SHOWN]
    if len(outcome.notes) > _NOTES_SHOWN:
        lines.append(f"{len(outcome.notes) - _NOTES_SHOWN} more notes: --json lists all.")
    if arguments.events:
        result["events"] = [{"t": e.time, "robot": e.robot, "index": list(e.index)} for e in outcome.events]
        lines += [f"{e.time:12.6f}  {e.robot}  {' '.join(map(str, e.index))}" for e in outcome.events]
    lines += [f"{name.capitalize()}: {path}" for name, path in files.items()]
    emit(arguments, result, "\n".join(lines))
    return 0 if result["converged"] and not outcome.contacts else 1


def printable(line: str) -> str:
    """A line with text from a bag, in which nothing can steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in line)


def parse_seed(text: str) -> int:
    """The value of a `--seed` option."""
    if not text.isdecimal() or int(text) >= 2**31:
        raise ArgumentTypeError("a seed is a whole number from 0 to 2147483647")
    return int(text)
