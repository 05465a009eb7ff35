"""The chunks of a trace."""

import json

from stcq_ros.robot.actions import Note, Started
from stcq_ros.robot.events import BeaconHeard, Tick
from stcq_ros.robot.formats.trace import TraceBuffer, decode_action, decode_event, frame_checksum


def started(epoch_id):
    return Started(epoch_id, -0.5, "home", 0.0, ("a", "b"), (("a", "b"),), 1.0, 0.1, 0.2, 2.0, 0.05, 0.01)


def test_chunks_number_their_rows_and_give_them_back():
    buffer, event = TraceBuffer(boot=7), BeaconHeard("b", bytes(range(256)))
    buffer.rows += [(0.1, Tick(), []), (0.2, Tick(), [])]
    buffer.take()
    buffer.rows.append((0.3, event, [started(1)]))
    chunk = json.loads(buffer.take())
    [[time, heard, [start]]] = chunk["rows"]
    assert (chunk["boot"], chunk["first"], time) == (7, 2, 0.3)
    assert (decode_event(heard), decode_action(start)) == (event, started(1))


def test_a_late_listener_is_told_at_once_what_still_holds_and_again_now_and_then():
    buffer, running = TraceBuffer(boot=7), Note("info", "running", "running")
    buffer.rows += [(1.0, Tick(), [started(1)]), (2.0, Tick(), [Note("warning", "uncertified", "late")])]
    buffer.take()
    buffer.rows += [(3.0, Tick(), [started(2)]), (4.0, Tick(), [running])]
    buffer.drop()
    chunks = [json.loads(buffer.take()) for _ in range(21)]
    assert [(time, decode_action(item)) for time, item in chunks[0]["recap"]] == [
        (3.0, started(2)),
        (4.0, running),
    ]
    assert [number for number, chunk in enumerate(chunks) if "recap" in chunk] == [0, 10, 20]


def test_a_frame_s_checksum_sees_its_content_but_not_its_padding():
    assert (
        frame_checksum(b"\0\1\0\0abcde")
        == frame_checksum(b"\0\1\0\3abcde\0\0\0")
        != frame_checksum(b"\0\1\0\0abcdf")
    )
