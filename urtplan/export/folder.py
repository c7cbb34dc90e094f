"""Write a set of files into a folder: all or none, and never over a file that is not ours."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from urthub.load_hub import digest
from urthub.model import InputError, some

MANIFEST = ".urt-files.json"
"""For each kind of output in a folder, the files written and their hashes. A file edited since is the user's."""


@contextmanager
def publishing(folder: Path, kind: str | None, expected: tuple[str, ...] = ()) -> Iterator[Path]:
    """Yield an empty folder to fill. If all goes well, its files replace the last output of this kind in `folder`.

    Without a kind, the files become the user's and are never replaced. A clash with one of the `expected` names
    is reported before any work is done.
    """
    try:
        _refuse_clashes(folder, expected, _ours(folder, kind))
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with tempfile.TemporaryDirectory(prefix=".urt-", dir=folder) as work:
                new = Path(work, "new")
                new.mkdir()
                yield new
                _swap(folder, kind, new, Path(work, "old"))
        finally:
            for path in created:
                with suppress(OSError):
                    path.rmdir()  # only if nothing was written
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be written ({error.strerror}). Close it, or choose another folder."
        ) from None


def path_from(folder: Path, target: Path) -> str:
    """How a scenario in this folder names a file."""
    try:
        return Path(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return target.as_posix()


def write_csv(text: str, path: Path) -> None:
    """Write CSV text as UTF-8, with the byte-order mark that Excel needs."""
    path.write_text(text, "utf-8-sig")


def _manifest(folder: Path) -> dict[str, dict[str, str]]:
    try:
        return {kind: dict(files) for kind, files in json.loads((folder / MANIFEST).read_text("utf-8")).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _ours(folder: Path, kind: str | None) -> set[str]:
    """The files of this kind that urt wrote, and that nobody has edited since."""

    def intact(path: Path, recorded: str) -> bool:
        inside = path.resolve().is_relative_to(folder.resolve()) and not path.is_symlink()
        return inside and path.is_file() and digest(path) == recorded

    return {name for name, sha in _manifest(folder).get(kind or "", {}).items() if intact(folder / name, sha)}


def _refuse_clashes(folder: Path, names: tuple[str, ...], ours: set[str]) -> None:
    taken = [name for name in names if name not in ours and os.path.lexists(folder / name)]  # a dead link counts
    if taken:
        raise InputError(
            f"{folder}: {some(taken)} would be overwritten, but urt did not write it or it has been edited since. "
            "Move it, or choose another folder."
        )


def _swap(folder: Path, kind: str | None, new: Path, old: Path) -> None:
    """Move our earlier files to `old`, and the new ones in. If anything stops that, undo every move."""
    files = {path.relative_to(new).as_posix(): digest(path) for path in sorted(new.rglob("*")) if path.is_file()}
    ours = _ours(folder, kind)
    _refuse_clashes(folder, tuple(files), ours)
    manifest = []
    if kind:
        record = {**_manifest(folder), kind: files}
        (new / MANIFEST).write_text(json.dumps(record, indent=1), "utf-8")
        manifest = [MANIFEST]
    moves = [(folder / name, old / name) for name in [*ours, *manifest] if (folder / name).exists()]
    moves += [(new / name, folder / name) for name in [*files, *manifest]]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(done):
            if target.exists() and not source.exists():
                shutil.move(target, source)
        raise
