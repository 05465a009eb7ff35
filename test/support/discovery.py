"""A real Fast DDS discovery server on 127.0.0.1, and fleets whose every process is a plain client of it."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from math import inf
from pathlib import Path

import pytest

from support.live import LiveFleet, wait_for

_PATH = os.pathsep.join((str(Path(sys.executable).parent), os.environ.get("PATH", "")))
NEEDS_SERVER = pytest.mark.skipif(
    not shutil.which("fastdds", path=_PATH)
    or "fastrtps" not in os.environ.get("RMW_IMPLEMENTATION", "fastrtps"),
    reason="needs Fast DDS and its `fastdds` command",
)

# `-l` only sets the address that the server announces. Without this profile it listens on every interface.
_PROFILE = """<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors><transport_descriptor>
    <transport_id>loopback</transport_id><type>UDPv4</type>
    <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="server" is_default_profile="true"><rtps>
    <prefix>44.53.{number:02x}.5f.45.50.52.4f.53.49.4d.41</prefix>
    <userTransports><transport_id>loopback</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
    <builtin>
      <discovery_config><discoveryProtocol>SERVER</discoveryProtocol></discovery_config>
      <metatrafficUnicastLocatorList>
        <locator><udpv4><address>127.0.0.1</address><port>{port}</port></udpv4></locator>
      </metatrafficUnicastLocatorList>
    </builtin>
  </rtps></participant>
</profiles>
"""


@contextmanager
def discovery_server(folder, number=0):
    """Run the server with this ID, and give its address."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    profile, log = folder / f"server_{number}.xml", folder / f"server_{number}.log"
    profile.write_text(_PROFILE.format(number=number, port=port))
    with log.open("wb") as output:
        server = subprocess.Popen(
            ["fastdds", "discovery", "-x", str(profile)],
            env=os.environ | {"PATH": _PATH},
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,  # the command is a script, and the server its grandchild
        )
    try:
        wait_for(lambda: str(port) in log.read_text(), 30.0, log.read_text)
        yield f"127.0.0.1:{port}"
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


@contextmanager
def served_fleet(path, **options):
    """A `LiveFleet` behind a server of its own."""
    with discovery_server(path.parent) as address:
        environment = {"ROS_DISCOVERY_SERVER": address, "ROS_SUPER_CLIENT": "FALSE"}
        with LiveFleet(path, environment=environment, **options) as fleet:
            yield fleet


def time_to_zero_after_kill(fleet, robot):
    """Kill a robot's agent in mid-drive. Return the seconds until its base has a zero, or `inf` after five."""
    fleet.until(lambda: fleet.is_driven(robot))
    began = time.monotonic()
    fleet.agent(robot).kill()
    while fleet.is_driven(robot):
        if time.monotonic() - began > 5.0:
            return inf
        time.sleep(0.005)
    return time.monotonic() - began
