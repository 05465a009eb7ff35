"""The user's SDF files, and the models and meshes that they refer to."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit
from xml.etree.ElementTree import Element, ParseError, parse

from ...errors import InputError

RESOURCE_PATHS = ("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH")

_FILE_TAGS = ("uri", "albedo_map", "normal_map", "metalness_map", "roughness_map", "emissive_map")


class Sources:
    """Finds files where Gazebo would, and also beside the files that it has read.

    `needed` lists the folders of the second kind that were of use. Gazebo must be told of those.
    """

    def __init__(self, environment: Mapping[str, str]) -> None:
        def folders(*names: str) -> list[Path]:
            lists = (environment.get(name, "") for name in names)
            return [Path(word) for words in lists for word in words.split(os.pathsep) if word]

        self.needed: list[Path] = []
        self._known = folders(*RESOURCE_PATHS, "SDF_PATH")
        self._guessed = [prefix / "share" for prefix in folders("AMENT_PREFIX_PATH")]
        home = Path(environment.get("HOME", "/"))
        self._caches = folders("GZ_FUEL_CACHE_PATH", "IGN_FUEL_CACHE_PATH")
        self._caches += [home / ".gz/fuel", home / ".ignition/fuel"]

    def read(self, path: Path, tag: str) -> Element:
        """The `<sdf>` of a file or of a model's folder, which holds one `tag`. It can then be written anywhere."""
        path = _model_file(path) if path.is_dir() else path
        root = _parsed(path)
        if root.tag != "sdf" or any("xacro" in element.tag for element in root.iter()):
            raise InputError(
                f"{path} is not plain SDF. Expand a xacro file with `xacro FILE`, and convert a URDF file with "
                "`gz sdf -p FILE`."
            )
        if (count := len(root.findall(tag))) != 1:
            raise InputError(f"{path} holds {count} <{tag}> elements, and one is needed: name a {tag} file.")
        folder = path.absolute().parent
        self._guessed = list(dict.fromkeys([*self._guessed, folder, folder.parent, folder.parent / "models"]))
        for element in root.iter():
            if element.tag in _FILE_TAGS and (uri := (element.text or "").strip()):
                beside = folder / uri.removeprefix("file://")
                if beside.exists():
                    element.text = str(beside)
                else:
                    self.find(uri)  # which notes the folder
        return root

    def find(self, uri: str) -> Path | None:
        """The file or folder of a URI; None if it is not on this computer."""
        scheme, _, rest = uri.strip().rpartition("://")
        if scheme in ("http", "https"):
            return self._downloaded(uri.strip())
        if Path(rest).is_absolute():
            return Path(rest) if Path(rest).exists() else None
        for folder in (*self._known, *self._guessed):
            if rest and (folder / rest).exists():
                if folder not in (*self._known, *self.needed):
                    self.needed.append(folder)
                return folder / rest
        return None

    def _downloaded(self, uri: str) -> Path | None:
        """Fuel's `HOST/1.0/OWNER/models/NAME[/VERSION[/files/PATH]]`, in the newest version that is cached."""
        with suppress(ValueError):
            address = urlsplit(uri)
            _, owner, kind, name, *rest = unquote(address.path).strip("/").split("/")
            for cache in self._caches:
                model = cache / address.netloc / owner.lower() / kind / name.lower()
                versions = [int(folder.name) for folder in model.glob("*") if folder.name.isdecimal()]
                if versions and (path := model.joinpath(str(max(versions)), *rest[2:])).exists():
                    return path
        return None


def _model_file(folder: Path) -> Path:
    """The file of the newest SDF version among those that `model.config` lists."""
    config = folder / "model.config"
    files = _parsed(config).findall("sdf") if config.exists() else []
    newest = max(files, key=lambda file: file.get("version", "").zfill(4), default=None)
    return folder / ("model.sdf" if newest is None else (newest.text or "").strip())


def _parsed(path: Path) -> Element:
    try:
        return parse(path).getroot()
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}): name an SDF file") from error
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not well-formed XML ({error}): correct it") from error
