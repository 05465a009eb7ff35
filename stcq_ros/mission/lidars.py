"""The lidars that `sensor.model` can name. `docs/platforms.md` gives the source of each figure."""

from dataclasses import replace

from .platform import Platform, Sensor

_SPINNING = Sensor(bias=0.005, dropouts=0.035, outliers=0.014)
_FROM_AHEAD = replace(_SPINNING, sweep="before_stamp", first_angle=0.0, noise=0.01, no_return="nan")
_RPLIDAR = replace(_SPINNING, sweep="after_stamp", min_range=0.15, max_range=12.0, reliable=True)

LIDARS = {
    "lds01": replace(
        _FROM_AHEAD,
        rays=360,
        rate=5.0,
        min_range=0.12,
        max_range=3.5,
        noise_ratio=0.035,
        noise_ratio_from=0.5,
        no_return="zero",
    ),
    "lds02": replace(
        _FROM_AHEAD, rays=260, rate=8.7, min_range=0.16, max_range=8.0, noise_ratio=0.03, noise_ratio_from=0.3
    ),
    "lds03": replace(_FROM_AHEAD, rays=400, rate=10.0, min_range=0.1, max_range=12.0),
    "ld19": replace(_FROM_AHEAD, rays=450, rate=10.0, min_range=0.03, max_range=12.0, reliable=True),
    # A stopped one can take over 2.5 s to notice `start_motor`, and must then spin up.
    "rplidar_a1": replace(_RPLIDAR, rays=1080, rate=7.7, noise=0.005, noise_ratio=0.01, warm_up=4.5),
    "rplidar_c1": replace(_RPLIDAR, rays=720, rate=10.0, noise=0.01, warm_up=4.5),
}


def with_lidar(platform: Platform, model: str | None) -> Platform:
    """The platform with this lidar where its own sensor was mounted, or as it is if none is named."""
    if model is None:
        return platform
    return replace(platform, sensor=replace(LIDARS[model], model=model, mount=platform.sensor.mount))
