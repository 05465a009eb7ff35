"""Whether a sensor that delivers is the one that the mission describes."""

from collections.abc import Iterator, Sequence
from math import degrees, remainder

from ...mission.platform import TURN, Platform, Sensor
from .finding import Finding
from .lidar import Lidar, Post
from .measures import NOISE_FLOOR, Span

_NOISIEST = 2.0  # times the platform's noise
_FEWEST_RAYS, _MOST_RAYS = 0.9, 1.2  # times the platform's, in the same angle
_NARROWEST, _WIDEST = 0.7, 1.4  # times the platform's visible radius
FEWEST_STEADY = 500
"""Rays on steady surfaces from which the shares of dropouts and outliers are taken."""


def blind_sectors(posts: Sequence[Post], resolution: float) -> list[list[float]]:
    """The value of `sensor.blind_sectors` that covers these posts, with a ray to spare on each side."""
    sectors: list[list[float]] = []
    for post in sorted(posts, key=lambda post: remainder(post.first, TURN)):
        first = remainder(post.first, TURN) - 1.2 * resolution
        last = first + post.last - post.first + 2.4 * resolution
        if sectors and first <= sectors[-1][1]:
            sectors[-1][1] = max(sectors[-1][1], last)
        else:
            sectors.append([first, last])
    while len(sectors) > 1 and sectors[0][0] + TURN <= sectors[-1][1]:
        sectors[-1][1] = max(sectors[-1][1], sectors.pop(0)[1] + TURN)
    return [[round(first, 3), round(last, 3)] for first, last in sectors]


def check_lidar(robot: str, lidar: Lidar, platform: Platform, standstills: list[Span]) -> Iterator[Finding]:
    """Its rays, its range limits, its wild ranges, and what it sees of its own robot."""
    sensor = platform.sensor
    if lidar.field_of_view < sensor.field_of_view - 0.1:
        yield Finding(
            robot,
            "rays",
            f"its scans cover {degrees(lidar.field_of_view):.0f}°, not {degrees(sensor.field_of_view):.0f}°",
            f"lift the driver's angle limits, or set `platform.sensor.field_of_view` to {lidar.field_of_view:.3g} "
            f"and `rays` to {lidar.rays}",
        )
    elif not _FEWEST_RAYS <= sensor.resolution / lidar.resolution <= _MOST_RAYS:
        yield Finding(
            robot,
            "rays",
            f"its scans have {lidar.rays} rays, where the platform says {sensor.rays}",
            f"set `platform.sensor.rays` to {round(sensor.field_of_view / lidar.field_of_view * lidar.rays)}, "
            "since that decides how far a neighbour can be seen",
        )
    limits = {}
    if lidar.min_range is not None and lidar.min_range > sensor.min_range + 0.02:
        limits["min_range"] = lidar.min_range
    if lidar.max_range is not None and lidar.max_range < 0.9 * sensor.max_range:
        limits["max_range"] = lidar.max_range
    if limits:
        said = " and ".join(
            f"{key} {value:.3g} m, not {getattr(sensor, key):g} m" for key, value in limits.items()
        )
        cure = " and ".join(f"`platform.sensor.{key}` to {value:.3g}" for key, value in limits.items())
        yield Finding(robot, "range", f"its driver declares {said}", f"set {cure}")
    elif lidar.is_empty:
        cure = "uncover the sensor, see that it spins, and check that its driver gives metres"
        yield Finding(robot, "range", "no ray of its scans returns within the range limits", cure)
    posts = lidar.posts(platform)
    if bare := lidar.unmasked(posts, sensor):
        places = ", ".join(f"{post.distance:.3f} m at {degrees(post.middle):.0f}°" for post in bare[:8])
        yield Finding(
            robot,
            "posts",
            f"its scans show its own posts, or something right beside it: {places}",
            f"if they are its own, set `platform.sensor.blind_sectors` to {blind_sectors(posts, lidar.resolution)}; "
            "else clear them away",
        )
    steady, _, wild = lidar.flicker(standstills)
    if steady >= FEWEST_STEADY and not sensor.outliers and wild > 0.004 * steady + 3:
        yield Finding(
            robot,
            "noise",
            f"{wild / steady:.1%} of its rays give a wild range, and the mission expects none",
            f"set `platform.sensor.outliers` to {wild / steady:.2g}, so that the agent filters them out",
        )


def check_noise(robot: str, noise: float | None, sensor: Sensor) -> Iterator[Finding]:
    """`noise` is the measured noise over the platform's."""
    if noise is not None and noise > _NOISIEST:
        ratio = f" and `noise_ratio` to {noise * sensor.noise_ratio:.2g}" * bool(sensor.noise_ratio)
        yield Finding(
            robot,
            "noise",
            f"its sensor is {noise:.1f} times as noisy as the mission says",
            f"clean it, or set `platform.sensor.noise` to {noise * max(sensor.noise, NOISE_FLOOR):.2g}{ratio}",
        )


def check_radius(robot: str, radius: float, doubt: float, platform: Platform) -> Iterator[Finding]:
    """Whether the robots look as wide as the agents' detection expects."""
    stated = platform.body.visible_radius
    if radius + 2.0 * doubt < _NARROWEST * stated or radius - 2.0 * doubt > _WIDEST * stated:
        yield Finding(
            robot,
            "radius",
            f"the robots show each other a radius of {radius:.3f} m, not {stated:g} m",
            f"set `platform.body.visible_radius` to {radius:.2g}",
        )
