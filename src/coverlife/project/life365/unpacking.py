"""From the bytes of a saved file to its `projectData`, through base64 and gzip where they are used."""

import base64
import json
import math
import re
import zlib

from coverlife.advice import advise, remedy
from coverlife.errors import InputError, refuse
from coverlife.project.life365.fields import Fields
from coverlife.tables.text import decode_text

MAX_BYTES = 20_000_000  # packed or unpacked; a project with its stored results has about 250 kB

_GZIP = b"\x1f\x8b"
_GZIP_IN_BASE64 = "H4sI"
_SAVE_AGAIN = "Save or copy the project again."


def project_data(data: bytes) -> Fields:
    found = _document(data)
    for wrapper in ("project", "projectData"):
        if isinstance(found, dict) and Fields(found).has(wrapper):
            found = Fields(found).value(wrapper)
        if isinstance(found, str) and found.startswith(_GZIP_IN_BASE64):
            found = _document(found.encode(errors="replace"))
    project = Fields(found if isinstance(found, dict) else {})
    if not project.has("alts") and not project.has("structureDimensions"):
        raise refuse(
            "This is JSON, but not a Life-365 project: it has no project.projectData with alternatives.",
            "Check that it is the right file. See docs/life365.md.",
        )
    return project


def _document(data: bytes) -> object:
    if len(data) > MAX_BYTES:
        raise _too_large()
    text = _text(data)
    if (packed := text.strip('"').replace("\\/", "/")).startswith(_GZIP_IN_BASE64):
        text = _text(_from_base64(packed))
    if not text:
        raise refuse("The file is empty.", _SAVE_AGAIN)
    if re.search(r"^format\s*=\s*\d", text, re.MULTILINE):
        raise refuse("This is a coverlife project already.", remedy("open", "Use coverlife run."))
    if not text.startswith("{"):
        raise _not_json()
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise refuse("The JSON is damaged or cut short.", _SAVE_AGAIN, where) from None
    except (ValueError, RecursionError):
        raise refuse("The JSON is damaged.", _SAVE_AGAIN) from None


def _text(data: bytes) -> str:
    unpacked = _gunzipped(data) if data.startswith(_GZIP) else data
    try:
        return decode_text(unpacked).strip()
    except InputError:
        raise _not_json() from None


def _from_base64(text: str) -> bytes:
    letters = re.sub(r"\s|\\[rn]|=", "", text)
    padded = letters.ljust(4 * math.ceil(len(letters) / 4), "=")
    try:
        return base64.b64decode(padded, altchars="-_", validate=True)
    except ValueError:
        raise _broken_packing() from None


def _gunzipped(data: bytes) -> bytes:
    stream = zlib.decompressobj(wbits=zlib.MAX_WBITS | 16)
    try:
        unpacked = stream.decompress(data, MAX_BYTES + 1)
    except zlib.error:
        raise _broken_packing() from None
    if len(unpacked) > MAX_BYTES:
        raise _too_large()
    if not stream.eof:
        raise _broken_packing()
    return unpacked


def _broken_packing() -> InputError:
    return refuse("The file is compressed, and damaged or cut short.", _SAVE_AGAIN)


def _too_large() -> InputError:
    return refuse(
        f"The content is larger than {MAX_BYTES // 10**6} MB, far more than a Life-365 project.",
        "Check that it is the right file.",
    )


def _not_json() -> InputError:
    return refuse(
        "This is not a JSON project from the web version of Life-365. "
        "The desktop program's own files cannot be imported.",
        advise(
            "Start from ",
            remedy("new", '"coverlife new parking"'),
            " and type the values in: docs/life365.md gives the key for each field.",
        ),
    )
