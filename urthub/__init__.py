"""Files and arguments to a `Hub`. All tolerance of messy input is here."""

MAX_UNPACKED_BYTES = 2_000_000_000  # the largest GTFS feed that is read; a workbook may be a quarter of that
