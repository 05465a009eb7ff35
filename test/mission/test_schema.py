import json
import re
from contextlib import nullcontext

import pytest

from stcq_ros.errors import InputError
from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.schema import mission_schema
from support.mission_files import BAD_VALUES, ROOT, STORED, as_an_editor_reads, declared_keys, mission_text

MANUAL = (ROOT / "docs/mission.md").read_text(encoding="utf-8")
SPANS_KEYS = (
    "more than radius|cannot see|two bodies|is not below|several are|unknown robot|nothing is given"
    "|gives the slots already"
)


@pytest.fixture(scope="module")
def validator():
    draft = pytest.importorskip("jsonschema").Draft7Validator
    draft.check_schema(mission_schema())
    return draft(mission_schema())


def test_the_shipped_schema_is_current():
    shipped = json.loads((ROOT / "config/mission.schema.json").read_text(encoding="utf-8"))
    assert shipped == mission_schema(), "run python -m stcq_ros.mission.schema > config/mission.schema.json"


def test_the_schema_and_the_loader_accept_good_files(validator):
    texts = [
        path.read_text(encoding="utf-8") for path in [*ROOT.glob("config/*.yaml"), *STORED.glob("*.yaml")]
    ]
    texts += re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    texts += [mission_text(protocol="", route=""), mission_text(protocol="{levels: null}")]
    for text in texts:
        assert len(parse_mission(text).robots) >= 2
        validator.validate(as_an_editor_reads(text))


@pytest.mark.parametrize(("text", "_", "words"), BAD_VALUES, ids=[words for *_, words in BAD_VALUES])
def test_the_schema_refuses_the_values_that_the_loader_refuses(validator, text, _, words):
    assert not validator.is_valid(as_an_editor_reads(text)), words


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", [path for path in declared_keys() if path[0] not in ("robots", "route")], ids=".".join
)
def test_the_schema_and_the_loader_agree_on_any_value_of_a_key(validator, path):
    # Where a name belongs, the loader takes a bare `true` or `1` for that word.
    scalars = () if declared_keys()[path].type is str else (True, -1, 0, 0.3, 1, 3, 2e9, "1 kg")
    for value in (*scalars, None, "word", [], [1, 2, 3], {}, {"x": 1}):
        for name in reversed(path[1:]):
            value = {name: value}
        text = mission_text(**{path[0]: json.dumps(value)})
        try:
            accepted = bool(parse_mission(text))
        except InputError as error:
            if re.search(SPANS_KEYS, str(error)):
                continue
            accepted = False
        assert validator.is_valid(as_an_editor_reads(text)) == accepted, text


def test_the_manual_lists_exactly_the_declared_keys():
    listed, section = set(), None
    for line in MANUAL.splitlines():
        if line.startswith("#"):
            named = re.fullmatch(r"### `(.+)`", line)
            section = tuple(named[1].split(".")) if named else () if line == "### Top level" else None
        elif section is not None and (row := re.match(r"\| `(\w+)` \|", line)):
            listed.add((*section, row[1]))
    assert listed == set(declared_keys())


@pytest.mark.parametrize(
    ("keys", "accepted"),
    [
        ("", False),
        ("motion: consensus", False),
        ("motion: planned", True),
        ("formation: {shape: line, spacing: 1}", True),
    ],
)
def test_the_schema_and_the_loader_agree_on_when_edges_may_be_left_out(validator, keys, accepted):
    text = f"platform: ideal\nrobots: {{a: {{start: [0]}}, b: {{start: [1]}}}}\n{keys}"
    assert validator.is_valid(as_an_editor_reads(text)) == accepted
    with nullcontext() if accepted else pytest.raises(InputError, match="`edges` is missing"):
        parse_mission(text)
