"""A network namespace for each robot, joined by a radio that counts, delays and loses packets. Needs root.

Each robot also has a cable to the built-in world, which stands for its own drivers. No cable leads to another
robot, and nothing leads out of the namespaces.
"""

import fcntl
import os
import random
import select
import socket
import struct
import subprocess
import sys
import threading
import time
from collections import Counter, deque

from stcq_ros.ros.runtime.discovery import PROFILE, quiet_discovery
from support.live import ROOT

ENVIRONMENT = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
"""Makes DDS use the namespaces' interfaces, and not the shared memory that it would between processes."""

STATION = "station"
"""The operator's computer, which has a radio but no cable."""

_INSIDE = "STCQ_IN_OWN_NAMESPACE"
_TUNSETIFF, _TAP_WITHOUT_PREFIX = 0x400454CA, 0x1002
_WRITER_AT = {0x06: 8, 0x07: 8, 0x08: 8, 0x12: 8, 0x13: 8, 0x15: 12, 0x16: 12}  # by RTPS submessage


def enter_own_namespace():
    """Run this program again in new network and mount namespaces, which vanish with it."""
    if _INSIDE not in os.environ:
        if os.geteuid():
            sys.exit("This makes network namespaces: run it as root.")
        os.execvpe("unshare", ["unshare", "--net", "--mount", *sys.orig_argv], os.environ | {_INSIDE: "1"})


def on(host, *, profile=True):
    """The prefix of a command that runs on this host, with the Fast DDS profile that a robot's launch gives it."""
    variables = quiet_discovery(os.environ, str(ROOT / "config" / PROFILE)) if profile else {}
    return ["ip", "netns", "exec", host, "env", *(f"{name}={value}" for name, value in variables.items())]


class Radio:
    """A context manager. `loss`, `delay` and `apart` may be changed at any time."""

    def __init__(self, robots, seed=0):
        if _INSIDE not in os.environ:
            raise RuntimeError("call enter_own_namespace() first")
        self.loss, self.delay = 0.0, 0.0  # for each receiver of each frame, one way
        self.apart = frozenset()  # these hosts and the others do not hear each other
        self.bytes = Counter()  # of UDP with its header, as sent: `robots`, `station` or `discovery`
        self.links = set()  # the (sender, receiver) pairs that have carried anything but discovery
        self.delivered = self.lost = 0
        self._random = random.Random(seed)
        self._ended = False
        self._taps, self._hosts, self._kinds = {}, {}, {}
        _shell("mkdir -p /run/netns; mount -t tmpfs none /run/netns; ip link set lo up")
        _shell("ip link add cables type bridge mcast_snooping 0; ip address add 10.77.0.1/24 dev cables")
        _shell("ip link set cables up")
        for number, host in enumerate([*robots, STATION], 2):
            self._add(host, number)
        self._thread = threading.Thread(target=self._relay, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ended = True
        self._thread.join()
        for tap in self._taps.values():
            os.close(tap)

    def _add(self, host, number):
        tap = self._taps[host] = os.open("/dev/net/tun", os.O_RDWR)
        fcntl.ioctl(tap, _TUNSETIFF, struct.pack("16sH22x", b"radio", _TAP_WITHOUT_PREFIX))
        address = bytes([2, 0, 0, 0, 0, number])
        self._hosts[address] = host
        ip = f"ip -n {host}"
        _shell(
            f"ip netns add {host}; ip link set radio netns {host}; {ip} link set lo up;"
            f"{ip} address add 10.78.0.{number}/24 dev radio; {ip} link set radio address {address.hex(':')} up"
        )
        if host != STATION:
            _shell(
                f"ip link add cable{number} master cables up type veth peer name cable netns {host};"
                f"bridge link set dev cable{number} isolated on;"
                f"{ip} address add 10.77.0.{number} peer 10.77.0.1 dev cable; {ip} link set cable up"
            )

    def _relay(self):
        senders = {tap: host for host, tap in self._taps.items()}
        flying = deque()
        while not self._ended:
            wait = max(flying[0][0] - time.monotonic(), 0.0) if flying else 0.1
            for tap in select.select(list(senders), [], [], wait)[0]:
                frame, sender = os.read(tap, 2048), senders[tap]
                target = self._hosts.get(frame[:6])
                self._count(frame, sender, target)
                for host in [target] if target else self._taps:
                    if host == sender or (host in self.apart) != (sender in self.apart):
                        continue
                    if self._random.random() < self.loss:
                        self.lost += 1
                    else:
                        flying.append((time.monotonic() + self.delay, self._taps[host], frame))
            while flying and flying[0][0] <= time.monotonic():
                os.write(*flying.popleft()[1:])
                self.delivered += 1

    def _count(self, frame, sender, target):
        if frame[12:14] != b"\x08\x00" or frame[23] != socket.IPPROTO_UDP:
            return
        length, fragment = struct.unpack_from(">H2xH", frame, 16)
        if not fragment & 0x1FFF:
            useful = "station" if STATION in (sender, target) else "robots"
            self._kinds[sender] = "discovery" if _is_discovery(frame[42:]) else useful
        kind = self._kinds[sender]  # a later fragment is of the same kind as the first
        self.bytes[kind] += length - 20
        if kind != "discovery":
            self.links.add((sender, target))


def _is_discovery(packet):
    """Whether every writer in an RTPS packet is one of those built into DDS."""
    place, kinds = 20, []
    while place + 16 <= len(packet):
        kind, flags = packet[place : place + 2]
        if kind in _WRITER_AT:
            kinds.append(packet[place + _WRITER_AT[kind] + 3])
        place += 4 + (
            int.from_bytes(packet[place + 2 : place + 4], "little" if flags & 1 else "big") or len(packet)
        )
    return bool(kinds) and all(kind & 0xC0 == 0xC0 for kind in kinds)


def _shell(commands):
    subprocess.run(["sh", "-ec", commands], check=True)
