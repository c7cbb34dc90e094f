"""Files to tidy tables. All tolerance of messy input lives here.

A table is read in one direction: `sheets` (cells), `headers` (rows under a header), `columns` (which holds what),
`values` (numbers, dates and times) and `tidy` (a service day and a time for each row). `timetables` runs those steps,
and has `strangers`, `cancelled`, `origins` and `repeats` take out the rows that are no arrivals here.

A feed goes from `feed` (tables), through `trips` (stops and seconds) and `calendars` (days), to `gtfs` (one station's
arrivals and departures).
"""
