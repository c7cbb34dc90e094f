"""Where the notebooks, pages and data that ship with urtlib are: inside the wheel, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"

EXAMPLES = {path.stem: path for path in sorted((DATA / "scenarios").glob("*.toml"))}
PAPER = "hongqiao"
PAPER_BY_TRAIN = "hongqiao-synthetic"
