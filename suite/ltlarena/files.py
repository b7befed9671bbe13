"""Reading what people save, and writing so that nothing is ever half there."""

import codecs
import contextlib
import hashlib
import io
import json
import os
import re
import unicodedata
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ltlarena.errors import LimitError, LtlarenaError

MAX_TEXT_BYTES = 64 * 2**20
MAX_ARRAY_BYTES = 4 * 2**30

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def bundled(folder: str) -> Path:
    """A data folder of the project: the checkout's own, or the copy that the wheel carries."""
    package = Path(__file__).parent
    return (package.parents[1] if package.parent.name == "suite" else package) / folder


def read_text(path: str | Path) -> str:
    """Read a user's text file, whichever Unicode encoding and line ends it was saved with."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise LtlarenaError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(data) > MAX_TEXT_BYTES:
        raise LimitError(f"{path} is larger than the limit of {MAX_TEXT_BYTES >> 20} MB.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise LtlarenaError(
            f"{path}, line {line}: byte 0x{data[error.start]:02x} is not {encoding.upper()}. "
            "Save the file as UTF-8."
        ) from error
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if "\0" in text:
        raise LtlarenaError(f"{path} is not a text file. Save it as plain text, in UTF-8.")
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


class _Loader(yaml.SafeLoader):
    """YAML as people mean it: 1e7 is a number, `on` is a word, and a repeated key is a mistake."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [rule for rule in rules if not rule[0].endswith((":bool", ":timestamp"))]
        for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_node(self, parent: Any, index: Any) -> Any:
        # YAML takes a lone ! for a tag and drops it, which would negate a formula.
        if getattr(event := self.peek_event(), "tag", None) == "!":
            raise yaml.MarkedYAMLError(None, None, "a value begins with !", event.start_mark)
        return super().compose_node(parent, index)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, value in node.value:
            folded = isinstance(value, yaml.ScalarNode) and value.style != "|"
            if key.value == "map" and folded and value.end_mark.line > value.start_mark.line:
                problem = "the rows of this map would be joined; write `map: |`"
                raise yaml.MarkedYAMLError(None, None, problem, key.start_mark)
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.MarkedYAMLError(None, None, f"{key.value!r} is repeated", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:bool", re.compile(r"^(?:true|false)$", re.IGNORECASE), list("tTfF")
)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), list("-+0123456789")
)


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Read a user's YAML file of keys and values. Tabs count as indentation."""
    try:
        data = yaml.load(read_text(path).expandtabs(4), _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        raise LtlarenaError(
            f"{path}{place}: not valid YAML: {getattr(error, 'problem', error)}. "
            "Check the indentation, and quote a formula that starts with ! or [."
        ) from error
    if not isinstance(data, dict | None):
        raise LtlarenaError(f"{path} must hold lines of the form `key: value`.")
    return data or {}


def digest(*parts: Any) -> str:
    """A SHA-256 of arrays and JSON values that is the same on every machine."""
    sha = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            sha.update(f"{part.shape}".encode())
            sha.update(part.astype("<f8" if part.dtype.kind == "f" else "<i8").tobytes())
        else:
            sha.update(json.dumps(part, sort_keys=True, default=str).encode())
        sha.update(b"\0")
    return sha.hexdigest()


def safe_name(text: str) -> str:
    """A user's text as one harmless part of a path."""
    return re.sub(r"[^\w.-]+", "_", text, flags=re.ASCII).strip("._-")[:60] or "unnamed"


def write_durably(path: Path, data: bytes) -> None:
    """Write a file, and return only when it is on the disk."""
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file in one step: a reader sees the old content or the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        write_durably(draft, data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_format(found: object, newest: int, source: object) -> None:
    """Refuse a stored file that has no format number, or one from a later release."""
    if type(found) is not int or found < 1:
        raise LtlarenaError(f"{source} has no format number, so ltlarena did not write it.")
    if found > newest:
        raise LtlarenaError(
            f"{source} has format {found}, and this release reads up to {newest}. Upgrade ltlarena."
        )


def pack_arrays(version: int, arrays: Mapping[str, Any]) -> bytes:
    """A NumPy .npz archive with a format number. Equal content gives equal bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, value in {"format": version, **arrays}.items():
            member = io.BytesIO()
            np.save(member, np.asarray(value), allow_pickle=False)
            archive.writestr(
                zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED
            )
    return buffer.getvalue()


@contextlib.contextmanager
def unpack_arrays(path: Path, newest: int) -> Iterator[Mapping[str, Any]]:
    """Open an archive of `pack_arrays`. Whatever is missing or malformed names the file."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            if sum(member.file_size for member in archive.zip.infolist()) > MAX_ARRAY_BYTES:
                raise LimitError(f"{path} unpacks to more than {MAX_ARRAY_BYTES >> 30} GB.")
            check_format(archive["format"].item(), newest, path)
            yield archive
    except FileNotFoundError as error:
        raise LtlarenaError(f"{path} is missing. Restore it, or repeat the run.") from error
    except (
        OSError,
        EOFError,
        ValueError,
        LookupError,
        TypeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise LtlarenaError(
            f"{path} is damaged ({error}). Restore it, or repeat the run."
        ) from error


def spreadsheet_text(text: str) -> str:
    """A user's text as a CSV cell that no spreadsheet takes for a formula."""
    return f"'{text}" if re.match(r"\s*[=+\-@]|[\t\r]", text) else text


def printable(text: str) -> str:
    """Text on one line, without the control characters that would steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
