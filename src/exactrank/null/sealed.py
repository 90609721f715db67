"""The envelope of every stored file: JSON with a format name, a version and a checksum."""

import hashlib
import json
from pathlib import Path
from typing import Any

from exactrank.errors import InputError
from exactrank.files import write_atomically

VERSION = 1


def _digest(content: Any) -> str:
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def write_sealed(path: Path, kind: str, content: dict[str, Any]) -> None:
    """Write `content` atomically as a file of that kind."""
    envelope = {"format": f"exactrank {kind}", "version": VERSION, "sha256": _digest(content)}
    write_atomically(path, json.dumps(envelope | {"content": content}, indent=0) + "\n")


def read_sealed(path: Path, kind: str) -> dict[str, Any]:
    """Return the content of a whole file of that kind, or say what is wrong with it."""
    try:
        envelope = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or is not an exactrank {kind} file") from error
    if not isinstance(envelope, dict) or envelope.get("format") != f"exactrank {kind}":
        raise InputError(f"{path} is damaged, or is not an exactrank {kind} file")
    if envelope.get("version") != VERSION:
        raise InputError(
            f"{path} has format version {envelope.get('version')}, "
            f"and this release of exactrank reads version {VERSION}"
        )
    content = envelope.get("content")
    if not isinstance(content, dict) or envelope.get("sha256") != _digest(content):
        raise InputError(f"{path} is damaged: its checksum does not match")
    return content
