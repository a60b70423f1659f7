"""When chlorides or carbonation will corrode the steel in concrete, how likely it is, and what to do about it.

    import coverlife
    result = coverlife.run(coverlife.load("pier.toml"))

The names in `__all__` are the public interface. Every module below this one may change.
"""

import importlib
from typing import TYPE_CHECKING

from coverlife._version import __version__
from coverlife.errors import InputError

if TYPE_CHECKING:
    from coverlife.portfolio.batch import batch
    from coverlife.portfolio.programme import programme
    from coverlife.project.life365 import import_life365
    from coverlife.project.project import Project, load, loads
    from coverlife.project.templates import new
    from coverlife.studies.carbonation import carbonation
    from coverlife.studies.chloride import chloride
    from coverlife.studies.design import design
    from coverlife.studies.fit import fit
    from coverlife.studies.plan import plan
    from coverlife.studies.presets import presets
    from coverlife.studies.run import run
    from coverlife.studies.samples import samples
    from coverlife.studies.sensitivity import sensitivity
    from coverlife.studies.specify import specify
    from coverlife.studies.sweep import sweep
    from coverlife.views.report import report
    from coverlife.web.server import serve

__all__ = [
    "InputError",
    "Project",
    "__version__",
    "batch",
    "carbonation",
    "chloride",
    "design",
    "fit",
    "import_life365",
    "load",
    "loads",
    "new",
    "plan",
    "presets",
    "programme",
    "report",
    "run",
    "samples",
    "sensitivity",
    "serve",
    "specify",
    "sweep",
]

# Imported on first use, so that `coverlife --help` needs no SciPy.
_HOMES = {
    "Project": "project.project",
    "batch": "portfolio.batch",
    "carbonation": "studies.carbonation",
    "chloride": "studies.chloride",
    "design": "studies.design",
    "fit": "studies.fit",
    "import_life365": "project.life365",
    "load": "project.project",
    "loads": "project.project",
    "new": "project.templates",
    "plan": "studies.plan",
    "presets": "studies.presets",
    "programme": "portfolio.programme",
    "report": "views.report",
    "run": "studies.run",
    "samples": "studies.samples",
    "sensitivity": "studies.sensitivity",
    "serve": "web.server",
    "specify": "studies.specify",
    "sweep": "studies.sweep",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'coverlife' has no attribute {name!r}")
        return getattr(importlib.import_module(f"coverlife.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
