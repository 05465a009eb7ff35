"""Takes the recorded measurements and indices of each epoch through `protocol/`, and compares what comes out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...protocol.agent import Parameters
from ...robot.actions import Received, Sampled
from ...robot.formats.trace import CHUNK_PERIOD, encode
from ..trace_chunks import MALFORMED
from .epoch_log import TIME_TOLERANCE, EpochLog
from .findings import Findings
from .inference import infer_parameters
from .protocol_rerun import ProtocolRerun
from .wording import describe

_EARLY = 1e-3  # s by which a timer may fire before its time


def check_epochs(reruns: Iterable[ProtocolRerun], findings: Findings) -> None:
    """Check every index and every sampling time of these boots."""
    epochs: dict[int, list[EpochLog]] = defaultdict(list)
    witnesses: dict[int, ProtocolRerun] = {}
    for rerun in reruns:
        for log in rerun.epochs:
            epochs[log.record.epoch_id].append(log)
            witnesses[log.record.epoch_id] = rerun
    for epoch_id, logs in epochs.items():
        parameters = [log.parameters for log in logs if log.parameters is not None]
        try:
            if len(parameters) < len(logs):
                witness = witnesses[epoch_id]
                parameters = infer_parameters(logs, witness.info.design, witness.mission.tolerance)
                findings.inferred_epochs += 1
            for log, own in zip(logs, parameters, strict=True):
                _check_decisions(log, own, findings)
            _check_heard(logs, findings)
        except MALFORMED as error:
            findings.gaps.append(
                f"epoch {epoch_id} cannot be replayed: its records make no sense ({type(error).__name__}: {error})"
            )


def _check_decisions(log: EpochLog, parameters: Parameters, findings: Findings) -> None:
    planned = 0.0
    for place, step, sample, due in log.rerun(parameters):
        again, cause = replace(step, due=due), ""
        if step.due is not None and not abs(due - step.due) <= TIME_TOLERANCE:
            cause = "the protocol plans the next sample for another time"
        if isinstance(step, Sampled) and sample is not None:
            # Inferred parameters cannot tell a threshold that was met from the longest interval.
            reason = step.cause if log.parameters is None else sample.cause
            again = replace(step, index=sample.index, saturations=sample.saturations, cause=reason, due=due)
            if (sample.index, sample.saturations) != (step.index, step.saturations):
                cause = "the protocol gives another index for the recorded measurements"
            elif step.time < planned - _EARLY - TIME_TOLERANCE:
                cause = f"the sample was taken before it was due, at {planned:.6f} s"
            elif reason != step.cause:
                cause = "the protocol takes this sample for another reason"
        findings.decisions[log.robot] += (sample is not None) + (step.due is not None)
        if cause:
            findings.differ(log.robot, place, cause, (describe(encode(step)),), (describe(encode(again)),))
        planned = due


def _check_heard(logs: Sequence[EpochLog], findings: Findings) -> None:
    """Compare each index that was taken in with the sender's own record, as far as that goes."""
    sent = {log.robot: {sample.time: sample.index for sample in log.samples} for log in logs}
    until = {log.robot: log.last_sampled for log in logs}
    for log in logs:
        for place, step in log.steps:
            if (
                isinstance(step, Received)
                and step.time <= until.get(step.neighbour, -1.0)
                and sent[step.neighbour].get(step.time) != step.index
            ):
                cause = f"the trace of {step.neighbour} has no such sample"
                # Rows of two robots are ordered only to within a chunk, and a fault of the sender's is the cause.
                after = replace(place, logged=place.logged + CHUNK_PERIOD)
                findings.differ(log.robot, after, cause, (describe(encode(step)),))
