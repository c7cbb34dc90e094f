"""What a hub is, and how its files are read. All tolerance of messy input is here, and none of the paper's equations.

The package has no public names of its own. Programs use it through `urtlib.load`, which gives a `urtlib.Hub`.
"""

__all__: list[str] = []

MAX_UNPACKED_BYTES = 2_000_000_000  # the largest GTFS feed that is read; a workbook may be a quarter of that
