import re
from pathlib import Path

from setuptools import find_packages, setup

NAME = "stcq_ros"
HERE = Path(__file__).parent
NODES = ["agent", "player", "recorder", "viewer", "watchdog", "world"]


def files(pattern):
    return sorted(str(path.relative_to(HERE)) for path in HERE.glob(pattern))


def wheels(*pins):
    """Community-built ROS wheels, which exist for this platform only."""
    return [f"{pin}; sys_platform == 'linux' and platform_machine == 'x86_64'" for pin in pins]


setup(
    name=NAME,
    version=re.search(r'__version__ = "(.+)"', (HERE / NAME / "__init__.py").read_text("utf-8")).group(1),
    description="Robot formations from on-board range sensors, by self-triggered quantized consensus",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "*.html", "*.css", "*.js"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", files("launch/*.launch.py")),
        (f"share/{NAME}/config", files("config/*.*")),
        (f"lib/{NAME}", files("resource/libexec/*")),
    ],
    install_requires=[
        "numpy>=1.21",
        "scipy>=1.8",
        "PyYAML>=5.4",
        "matplotlib>=3.5",
        "pillow>=9.0",
        "rosbags>=0.11.9",
        "lz4>=3.1",
        "backports.zstd; python_version < '3.14'",
    ],
    extras_require={
        "ros": wheels("ros-rclpy[fastrtps]==9.1.2", "ros-common-interfaces==5.5.1"),
        "ros-jazzy": wheels("ros-jazzy-rclpy[fastrtps]==7.1.6", "ros-jazzy-common-interfaces==5.3.6"),
        "test": ["pytest>=7", "pytest-xdist", "hypothesis", "jsonschema", "mcap", "playwright", "psutil"],
        "lint": ["ruff==0.17.8", "mypy==2.5.0", "types-PyYAML"],
    },
    entry_points={
        "console_scripts": [
            f"stcq = {NAME}.cli.main:main",
            *(f"stcq_{node} = {NAME}.ros.nodes.{node}:main" for node in NODES),
        ]
    },
    zip_safe=False,
)
