"""Yaws where the libraries that ROS installs for them are broken."""

import runpy
import sys
from types import SimpleNamespace

import pytest

from stcq_ros.robot.formats import quaternions


@pytest.mark.parametrize("error", ["AttributeError", "ImportError"])
def test_a_transforms3d_that_this_numpy_breaks_is_done_without(tmp_path, monkeypatch, error):
    (tmp_path / "transforms3d.py").write_text(f"raise {error}('a name that NumPy has dropped')")
    (tmp_path / "tf_transformations.py").write_text("import transforms3d")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("transforms3d", "tf_transformations"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    fresh = runpy.run_path(quaternions.__file__)
    assert fresh["yaw_of"](SimpleNamespace(**fresh["quaternion_of"](2.5))) == pytest.approx(2.5)
