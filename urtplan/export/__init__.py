"""Results to files: spreadsheets, GTFS feeds and a first scenario."""
