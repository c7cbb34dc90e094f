"""Write a set of files into a folder: all or none, and never over a file that is not ours."""

import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from urthub.load_hub import digest
from urthub.model import InputError, some

MANIFEST = ".urt-files.json"
"""For each kind of output in a folder, the files written and their hashes. A file edited since is the user's."""

_WORK = ".urt-"  # begins the name of a folder in which a run prepares its files
_IN_USE = "in-use"  # a file in that folder. The system holds a lock on the file for as long as the run lives
_NO_LOCK = (OSError, NotImplementedError)  # another run holds the lock, or the drive has no locks


@contextmanager
def publishing(
    folder: Path, kind: str | None, expected: tuple[str, ...] = (), inputs: Collection[Path] = ()
) -> Iterator[Path]:
    """Yield an empty folder to fill. If all goes well, its files replace the last output of this kind in `folder`.

    Without a kind, the files become the user's and are never replaced. Nor are the `inputs`, which the scenario reads.
    A clash with one of the `expected` names is reported before any work is done.
    """
    try:
        _refuse_clashes(folder, expected, _ours(folder, kind, inputs), inputs)
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        _clear_what_killed_runs_left(folder)
        try:
            with tempfile.TemporaryDirectory(prefix=_WORK, dir=folder) as work, _in_use(Path(work)):
                new = Path(work, "new")
                new.mkdir()
                yield new
                _swap(folder, kind, new, Path(work, "old"), inputs)
        finally:
            for path in created:
                with suppress(OSError):
                    path.rmdir()  # only if nothing was written
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be written ({error.strerror}). Close it, or choose another folder."
        ) from None


@contextmanager
def _in_use(work: Path) -> Iterator[None]:
    """Hold a work folder's lock. On a drive without locks the run goes on, and its folder is never cleared."""
    with ExitStack() as held:
        with suppress(*_NO_LOCK):
            held.enter_context(FileLock(work / _IN_USE, blocking=False))
        yield


def _clear_what_killed_runs_left(folder: Path) -> None:
    """Remove the work folders of runs that no longer hold their lock. A folder with anything else in it is not ours."""
    for work in folder.glob(f"{_WORK}*"):
        with suppress(*_NO_LOCK):
            if not work.is_symlink() and set(os.listdir(work)) - {_IN_USE, "old"} == {"new"}:
                with FileLock(work / _IN_USE, blocking=False):
                    pass
                shutil.rmtree(work)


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


def _ours(folder: Path, kind: str | None, inputs: Collection[Path]) -> set[str]:
    """The files of this kind that urt wrote, and that nobody has since edited or made an input."""

    def intact(path: Path, recorded: str) -> bool:
        inside = path.resolve().is_relative_to(folder.resolve()) and not path.is_symlink()
        return inside and path.is_file() and path.resolve() not in inputs and digest(path) == recorded

    return {name for name, sha in _manifest(folder).get(kind or "", {}).items() if intact(folder / name, sha)}


def _refuse_clashes(folder: Path, names: tuple[str, ...], ours: set[str], inputs: Collection[Path]) -> None:
    taken = [name for name in names if name not in ours and os.path.lexists(folder / name)]  # a dead link counts
    if read := [name for name in taken if (folder / name).resolve() in inputs]:
        raise InputError(
            f"{folder}: {some(read)} would be overwritten, but the scenario reads it. Choose another folder."
        )
    if taken:
        raise InputError(
            f"{folder}: {some(taken)} would be overwritten, but urt did not write it or it has been edited since. "
            "Move it, or choose another folder."
        )


def _swap(folder: Path, kind: str | None, new: Path, old: Path, inputs: Collection[Path]) -> None:
    """Move our earlier files to `old`, and the new ones in. If anything stops that, undo every move."""
    files = {path.relative_to(new).as_posix(): digest(path) for path in sorted(new.rglob("*")) if path.is_file()}
    ours = _ours(folder, kind, inputs)
    _refuse_clashes(folder, tuple(files), ours, inputs)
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
