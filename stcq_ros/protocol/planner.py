"""The paper's φ: when the sampling error next meets its shrinking threshold, in closed form.

Both branches of Lambert's W are taken through the logarithm of their argument, because the printed formulas
overflow (W0) or underflow (W-1) when the slope is nearly zero.
"""

from math import inf, log, log1p, sqrt

from scipy.special import wrightomega


def trigger_time(slope: float, shrinking: float, error: float, decay: float, floor: float = 0.0) -> float:
    """Return the first τ ≥ 0 with |aτ + c| ≥ floor + b exp(-ωτ), or infinity.

    The arguments are the paper's a, b ≥ 0, c and ω > 0, and δF. With no floor this is φ(a, b, c).
    """
    excess = abs(error) - floor
    if excess >= shrinking:
        return 0.0
    if slope < 0.0:
        slope, error = -slope, -error
    if shrinking == 0.0:
        return (floor - error) / slope if slope else inf
    time_constant = slope / decay
    if time_constant <= 1e-290 * (shrinking + floor):  # the slope is zero, or too small to divide by
        return (log(shrinking) - log(excess)) / decay if excess > 0.0 else inf
    log_ratio = log(shrinking) - log(time_constant)  # ln(ωb/|a|)

    if error < 0.0 < excess and log_ratio > 0.0:
        # The error falls towards zero, but the threshold may fall faster and catch it: the set Υ.
        depth = excess / time_constant - log_ratio - 1.0
        if depth >= 0.0:
            return max(0.0, (log_ratio - log1p(_lower_branch(depth))) / decay)

    offset = (error - floor) / time_constant
    w = float(wrightomega(log_ratio + offset))
    # W - offset cancels when both are large; it equals ln(ωb/|a|) - ln W.
    return max(0.0, (log_ratio - log(w) if w > 1.0 else w - offset) / decay)


def _lower_branch(depth: float) -> float:
    """Return u ≥ 0 such that W-1(-exp(-1 - depth)) = -1 - u, that is u - ln(1 + u) = depth.

    SciPy's W-1 is NaN at the branch point and cannot take an argument that underflows.
    """
    root = sqrt(2.0 * depth)
    if root < 1e-3:
        return root * (1.0 + root * (1.0 / 3.0 + root * (1.0 / 36.0 - root / 270.0)))
    u = depth + log1p(depth + root)
    for _ in range(8):
        correction = (u - log1p(u) - depth) * (1.0 + 1.0 / u)
        u -= correction
        if abs(correction) < 1e-9 * u:  # Newton's next step would be below rounding
            break
    return u
