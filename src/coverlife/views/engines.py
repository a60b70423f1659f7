"""The two compiled packages that draw: vl-convert for charts, and Typst for pages and mathematics.

Neither has a wheel for Windows on ARM, so either may be missing. All text reaches them through here.
"""

import importlib
import json
import re
import sys
from types import ModuleType
from typing import Any

from coverlife.document.parts import Chart
from coverlife.errors import refuse

CHARTS, PAGES = "vl_convert", "typst"
HOW_TO_INSTALL = (
    'Run: pip install "coverlife[drawing]". Windows on ARM needs the x64 edition of Python for that.'
)

_PACKAGES = {CHARTS: "vl-convert-python", PAGES: "typst"}
# vl-convert's JavaScript engine reserves about 65 GB of addresses. If it cannot, it aborts the whole process.
_CHART_MEMORY = 70 * 2**30
_EXPORTS = "window.vegaEmbed = vegaEmbed; window.vega = vega; window.vegaLite = vegaLite;"
# XML 1.0 allows none of these. On meeting one, vl-convert aborts the whole process.
_SPACING_CONTROLS = re.compile(r"[\x0b\x0c\x1c-\x1f]")
_FORBIDDEN = re.compile(r"[\x00-\x08\x0e-\x1b\ud800-\udfff\ufffe\uffff]")


def is_installed(engine: str) -> bool:
    try:
        importlib.import_module(engine)
    except ImportError:
        return False
    return True


def is_usable(engine: str) -> bool:
    return is_installed(engine) and not _lacks_virtual_memory(engine)


def _lacks_virtual_memory(engine: str) -> bool:
    if sys.platform == "linux" and engine == CHARTS:
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        return limit != resource.RLIM_INFINITY and limit < _CHART_MEMORY
    return False


def absence(engine: str, purpose: str) -> str:
    """A sentence on why `purpose`, such as "A PDF report", is not to be had."""
    if is_installed(engine) and _lacks_virtual_memory(engine):
        return f'{purpose} needs {_CHART_MEMORY / 2**30:g} GB of virtual memory, and "ulimit -v" allows less.'
    return f"{purpose} needs the package {_PACKAGES[engine]}, which is not installed."


def required(engine: str, purpose: str, otherwise: str = "") -> ModuleType:
    """The engine's module, or an error that says how to get it and what to do `otherwise`."""
    if not is_installed(engine):
        raise refuse(absence(engine, purpose), f"{otherwise} {HOW_TO_INSTALL}".strip())
    if _lacks_virtual_memory(engine):
        fix = 'Lift the limit with "ulimit -v unlimited": the memory is only reserved, and little of it is used.'
        raise refuse(absence(engine, purpose), f"{otherwise} {fix}".strip())
    return importlib.import_module(engine)


def drawable(content: Any) -> Any:
    """Text, or plain data that holds text, with a space or U+FFFD for each character that XML forbids."""
    if isinstance(content, str):
        return _FORBIDDEN.sub("\ufffd", _SPACING_CONTROLS.sub(" ", content))
    if isinstance(content, dict):
        return {drawable(key): drawable(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [drawable(item) for item in content]
    return content


def chart_file(spec: Chart, suffix: str) -> bytes:
    """A whole Vega-Lite specification as the content of a .png, .svg or .pdf file."""
    converter = required(CHARTS, "A picture of a chart")
    spec = drawable(spec)
    if suffix == ".svg":
        return str(converter.vegalite_to_svg(spec, allowed_base_urls=[])).encode()
    if suffix == ".pdf":
        return bytes(converter.vegalite_to_pdf(spec, allowed_base_urls=[]))
    return bytes(converter.vegalite_to_png(spec, scale=2, allowed_base_urls=[]))


def chart_library() -> bytes:
    """The script with which a browser draws charts, or else one that says why there is none."""
    if not is_installed(CHARTS):
        why = f"{absence(CHARTS, 'Drawing the charts')} {HOW_TO_INSTALL}"
        return f"window.whyNoCharts = {json.dumps(why)};".encode()
    # Given a snippet, vl-convert does not start its JavaScript engine, so this works under a limit on virtual memory.
    return str(importlib.import_module(CHARTS).javascript_bundle(_EXPORTS)).encode()
