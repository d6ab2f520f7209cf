"""The file to load in ParaView's Tools > Manage Plugins. It must parse in any Python 3."""

import importlib
import sys
from pathlib import Path
from types import SimpleNamespace


def _import_package() -> None:
    here = Path(__file__).resolve().parent
    # In a plugin folder, in a pip install, and in a checkout.
    for package in (here / "topohotspots", here.parent, here.parent / "python" / "topohotspots"):
        bootstrap = package / "pv" / "bootstrap"
        if bootstrap.is_dir():
            sys.path.insert(0, str(bootstrap))
            importlib.import_module("topohotspots")
            return
    raise RuntimeError(
        f"The topohotspots folder is missing beside {__file__}. Copy the whole plugin folder."
    )


_import_package()
_launch = importlib.import_module("topohotspots.pv.launch")

paraview_plugin_name = "TopoHotspots"
paraview_plugin_version = importlib.import_module("topohotspots").__version__

# ParaView takes the XML of every global that has this attribute.
for _index, _file in enumerate(_launch.xml_files()):
    globals()[f"xml_{_index:02}"] = SimpleNamespace(
        _pvsm_proxy_xml=_file.read_text(encoding="utf-8")
    )

importlib.import_module("topohotspots.pv.proxies")
importlib.import_module("topohotspots.pv.macros").offer()


def catalyst_script(name: str) -> object:
    """For the scripts in catalyst/, whose simulation no launcher has started."""
    return importlib.import_module("topohotspots.pv.catalyst").Script(name)
