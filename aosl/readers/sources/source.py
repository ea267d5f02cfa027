"""Where bytes come from: a file, standard input or a remote address, unpacked and bounded."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

from aosl.errors import InputError, Notice, Place
from aosl.readers.limits import MAX_FILE_BYTES, MEGABYTE

# The bytes with which each kind of packed file starts.
_PACKERS = {
    b"\x1f\x8b": "gzip",
    b"\x1f\x9d": ".Z",
    b"BZh91AY&SY": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"7z\xbc\xaf": "7-Zip",
}
_READ_PACKERS = ("gzip", ".Z")


class Source(NamedTuple):
    """The content of a file, the name that messages call it by, and its path if it is on disk."""

    name: str
    data: bytes
    path: Path | None = None

    @property
    def stem(self) -> str:
        return file_stem(self.name)

    @property
    def is_zip(self) -> bool:
        """Whether the file is a zip archive, as xlsx and KMZ files are."""
        return self.data.startswith(b"PK\x03\x04")


def file_stem(name: str) -> str:
    """Return a source's name without its folders, query and extension."""
    return Path(re.sub(r"\.(gz|Z)$", "", name.partition("?")[0])).stem


def is_remote(spec: str) -> bool:
    return spec.lower().startswith(("http://", "https://", "celestrak:"))


def local_path(spec: str, base: Path) -> Path:
    """Return the path that the user wrote, which may start with ~ or be relative to `base`."""
    return base / os.path.expanduser(spec)  # noqa: PTH111  Path's version raises on "~unknown".


def read_source(
    spec: str,
    *,
    base: Path,
    place: Place | None,
    offline: bool = False,
    notices: list[Notice],
    verify: Callable[[Source], object] | None = None,
) -> Source:
    """Read a path (relative to `base`), `-`, a URL or `celestrak:...`, as named at `place`.

    A download enters the cache only if `verify` raises no InputError on it.
    """
    if is_remote(spec):
        from aosl.readers.sources.remote import locate, read_remote

        remote = locate(spec, place)

        def check(data: bytes) -> None:
            source = _unpacked(remote.name, data)
            if verify:
                verify(source)

        data = read_remote(remote, check, offline=offline, notices=notices)
        return _unpacked(remote.name, data)
    if spec == "-":
        return _unpacked("stdin", _read_stdin(place))
    if "://" in spec:
        raise InputError(
            f"{spec.partition('://')[0]}:// addresses are not supported",
            "give a path, or an http:// or https:// address",
            place,
        )
    path = local_path(spec, base)
    return _unpacked(str(path), _read_file(path, place))._replace(path=path)


def read_beside(source: Source, name: str) -> bytes | None:
    """Return the file of this name, in any case, from a source's folder, or None if there is none.

    Some formats, such as the shapefile, are made of several files.
    """
    if source.path is None:
        return None
    folder = source.path.parent
    try:
        alike = (path for path in folder.iterdir() if path.name.lower() == name.lower())
        path = next(filter(Path.is_file, chain([folder / name], alike)), None)
    except OSError:  # A folder that cannot be listed.
        return None
    return _read_file(path, Place(source.name)) if path else None


def _read_stdin(place: Place | None) -> bytes:
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("standard input is closed", "pipe a file in, or name one", place)
    return b"".join(_chunks(sys.stdin.buffer, "stdin"))


def _read_file(path: Path, place: Place | None) -> bytes:
    try:
        with path.open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES:
                raise too_large(str(path))
            return b"".join(_chunks(stream, str(path)))
    except FileNotFoundError as error:
        raise InputError(
            f"there is no file {path}",
            "check the name; a path in a config is relative to the config's folder",
            place,
        ) from error
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(
            f"cannot read {path}: {reason.lower()}", "name a file that you may read", place
        ) from error


def _chunks(stream: IO[bytes], name: str) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(MEGABYTE):
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise too_large(name)
        yield chunk


def too_large(name: str) -> InputError:
    return InputError(
        f"the content is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB",
        "split the file, or keep only the part that you need",
        Place(name),
    )


def _unpacked(name: str, data: bytes) -> Source:
    """Return a file's content, unpacked if it is packed with gzip or Unix compress."""
    if (packer := _packer_of(data)) in _READ_PACKERS:
        from aosl.readers.sources.packing import unpack

        content = unpack(data, name, packer)
        if content is None:
            raise too_large(name)
        data, packer = content, _packer_of(content)
    if packer and packer not in _READ_PACKERS:
        raise InputError(f"the file is packed with {packer}", "unpack it, or use gzip", Place(name))
    return Source(name, data)


def _packer_of(data: bytes) -> str:
    return next((packer for start, packer in _PACKERS.items() if data.startswith(start)), "")
