"""How far a point is from the things in an SDF world."""

import math
import struct
from xml.etree.ElementTree import fromstring

import pytest

from stcq_ros.ros.gazebo.obstacles import Obstacles
from stcq_ros.ros.gazebo.shapes import Shapes
from stcq_ros.ros.gazebo.sources import Sources

BOX = "<box><size>2 1 1</size></box>"
# A tetrahedron whose faces look outwards.
POINTS = [(0, 0, -1), (4, 0, -1), (0, 4, -1), (0, 0, 3)]
FACES = [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]


def link(geometry, pose=""):
    return f'<link name="l"><collision name="c">{pose}<geometry>{geometry}</geometry></collision></link>'


def shapes(content, **environment):
    return Shapes(fromstring(f"<world>{content}</world>"), "collision", Sources(environment))


def gap(content, at, **environment):
    found = shapes(content, **environment)
    assert not found.unread
    return Obstacles(found.all, 0.02, 0.2).nearest(at)[0]


@pytest.mark.parametrize(
    ("geometry", "pose", "at", "distance"),
    [
        (BOX, "<pose/>", 3, 2),
        (BOX, "<pose/>", 4 + 4.5j, 5),
        (BOX, "<pose/>", 0.2, 0),
        (BOX, "<pose>0 0 0 0 0 1.5708</pose>", 3, 2.5),
        (BOX, '<pose degrees="true">0 0 0 0 0 90</pose>', 3, 2.5),
        (BOX, '<pose rotation_format="quat_xyzw">0 0 0 0 0 0.7071 0.7071</pose>', 3, 2.5),
        (BOX, "<pose>0 0 0.71 0 0 0</pose>", 0, math.inf),
        (BOX, "<pose>0 0 -0.49 0 0 0</pose>", 0, math.inf),
        ("<box><size>2 2 0.001</size></box>", "<pose>0 0 0.1 0 0 0</pose>", 0.3, 0),
        ("<cylinder><radius>0.5</radius><length>4</length></cylinder>", "", 3j, 2.5),
        (
            "<cylinder><radius>0.5</radius><length>4</length></cylinder>",
            "<pose>0 0 0 1.5708 0 0</pose>",
            3j,
            1,
        ),
        ("<sphere><radius>1</radius></sphere>", "<pose>0 0 1 0 0 0</pose>", 2, 1.4),
        ("<ellipsoid><radii>1 0.5 3</radii></ellipsoid>", "", 2j, 1.5),
        (
            "<capsule><radius>0.5</radius><length>2</length></capsule>",
            "<pose>0 0 0 0 1.5708 0</pose>",
            2,
            0.5,
        ),
        ("<cone><radius>1</radius><length>2</length></cone>", "", 2, 1.51),
        ("<plane><normal>0 0 1</normal></plane>", "", 0, math.inf),
        ("<plane><normal>1 0 0</normal></plane>", "", 2 + 50j, 2),
    ],
)
def test_a_primitive_counts_between_the_floor_and_the_robots_top(geometry, pose, at, distance):
    assert gap(f'<model name="m">{link(geometry, pose)}</model>', at) == pytest.approx(distance, abs=0.01)


def test_poses_compose_through_nested_models_and_named_frames():
    inner = (
        link(BOX, '<pose relative_to="f">1 0 0 0 0 0</pose>')
        + '<frame name="f"><pose>1 0 0 0 0 0</pose></frame>'
    )
    world = f"""<frame name="w"><pose>0 0 0 0 0 1.5708</pose></frame>
        <model name="outer"><pose relative_to="w">4 0 0 0 0 0</pose>
          <model name="inner"><pose>2 0 0 0 0 0</pose>{inner}</model></model>"""
    assert Obstacles(shapes(world).all, 0.02, 0.2).nearest(0) == (pytest.approx(7.0), "outer::inner::l::c")


def test_an_include_is_found_on_the_resource_path_or_in_fuels_cache_and_may_be_moved(tmp_path):
    for folder in (tmp_path / "crate", tmp_path / ".gz/fuel/fuel.example/someone/models/big crate/10"):
        folder.mkdir(parents=True)
        (folder / "model.config").write_text(
            '<model><sdf version="1.9">a</sdf><sdf version="1.10">b</sdf></model>'
        )
        (folder / "b").write_text(
            f'<sdf><model name="crate"><pose>5 0 0 0 0 0</pose>{link(BOX)}</model></sdf>'
        )
    (folder.parent / "9").mkdir()
    environment = {"GZ_SIM_RESOURCE_PATH": f"/nowhere:{tmp_path}", "HOME": str(tmp_path)}
    for uri in ("model://crate", "https://fuel.example/1.0/Someone/models/Big%20Crate"):
        assert gap(f"<include><uri>{uri}</uri></include>", 0, **environment) == 4
        assert gap(f"<include><uri>{uri}</uri><pose>3 0 0 0 0 0</pose></include>", 0, **environment) == 2


def words(rows):
    return " ".join(str(number) for row in rows for number in row)


def collada(faces):
    """In centimetres, and moved there and back by two nodes."""
    return f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset><unit meter="0.01"/></asset>
    <library_geometries><geometry id="g"><mesh><source id="s"><float_array>{words(POINTS)}</float_array></source>
    <vertices id="v"><input semantic="POSITION" source="#s"/></vertices><{faces}>
    <input semantic="NORMAL" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>
    {"<vcount>3 3 3 3</vcount>" * (faces == "polylist")}<p>{words((9, n) for face in FACES for n in face)}</p>
    </{faces}></mesh></geometry></library_geometries><library_visual_scenes><visual_scene>
    <node><translate>0 -700 0</translate><rotate>0 0 1 90</rotate><scale>100 100 100</scale>
    <node><matrix>0 1 0 7 -1 0 0 0 0 0 1 0 0 0 0 1</matrix><instance_geometry url="#g"/></node></node>
    </visual_scene></library_visual_scenes></COLLADA>""".encode()


MESHES = {
    "text.stl": "".join(f"vertex {words([POINTS[n]])}\n" for face in FACES for n in face).encode(),
    "binary.STL": struct.pack("<80sI", b"solid", 4)
    + b"".join(struct.pack("<12x9f2x", *(x for n in face for x in POINTS[n])) for face in FACES),
    "m.obj": "\n".join(
        [
            *(f"v {words([point])}" for point in POINTS),
            *(f"f {a + 1}/1 {b - 4} {c + 1}//2" for a, b, c in FACES),
        ]
    ).encode(),
    "triangles.dae": collada("triangles"),
    "polylist.dae": collada("polylist"),
}


def mesh(path, scale="1 1 1"):
    return f'<model name="m">{link(f"<mesh><uri>file://{path}</uri><scale>{scale}</scale></mesh>")}</model>'


@pytest.mark.parametrize("name", MESHES)
def test_a_mesh_is_solid(tmp_path, name):
    (path := tmp_path / name).write_bytes(MESHES[name])
    assert gap(mesh(path), 1 + 1j) == 0
    assert gap(mesh(path), -1 + 1j) == pytest.approx(1)
    assert gap(mesh(path, "2 1 1"), 7) == pytest.approx(7 - 2 * 2.98)


def test_a_mesh_whose_faces_look_inwards_is_a_room(tmp_path):
    lines = (f"vertex {words([POINTS[n]])}\n" for face in FACES for n in face[::-1])
    (tmp_path / "room.stl").write_text("".join(lines))
    assert gap(mesh(tmp_path / "room.stl"), 0.5 + 0.5j) == pytest.approx(0.5)


def test_what_cannot_be_read_is_named_and_the_rest_still_counts(tmp_path):
    (tmp_path / "cut.dae").write_bytes(MESHES["triangles.dae"][:300])
    (tmp_path / "loop.sdf").write_text(
        f"<sdf><model><include><uri>{tmp_path}/loop.sdf</uri></include></model></sdf>"
    )
    found = shapes(f"""{mesh(tmp_path / "cut.dae")}<include><uri>model://lost</uri></include>
        <include><uri>{tmp_path}/loop.sdf</uri></include><model name="hill">{link("<heightmap/>")}</model>
        <model name="m2"><pose relative_to="m2"/>{link(BOX)}</model><model name="crate">{link(BOX)}</model>""")
    assert [shape.name for shape in found.all] == ["crate::l::c"]
    for what, why in zip(
        ("cut.dae", "model://lost", "loop.sdf", "heightmap", "m2"), found.unread, strict=True
    ):
        assert what in why
