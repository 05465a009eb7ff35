"""`stcq simulate`: a mission's whole duration, without ROS."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..mission.designer import design_mission
from ..mission.load import load_mission
from ..sim.simulate import simulate
from .outcome import add_run_options, report_outcome
from .output import Progress


def configure(parser: ArgumentParser) -> None:
    """Declare the arguments."""
    add_run_options(parser)
    parser.add_argument(
        "--exact",
        action="store_true",
        help="points with exact sensing, event by event, whatever the platform; the default on `ideal`",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the trajectories and sampling times (.png, .svg or .pdf)",
    )


def main(arguments: Namespace) -> int:
    """Simulate, and print the outcome."""
    mission = load_mission(arguments.mission)
    if arguments.plot:
        from ..analysis.figures import check_figure_path

        check_figure_path(arguments.plot)
    with Progress("designing") as progress:
        design_mission(mission, progress)
    with Progress("simulating") as progress:
        outcome = simulate(mission, seed=arguments.seed, exact=arguments.exact, progress=progress)
    files = {}
    if arguments.plot:
        from ..analysis.figures import save_paper_figures

        save_paper_figures(outcome, mission, arguments.plot)
        files["plot"] = arguments.plot
    return report_outcome(arguments, mission, outcome, files)
