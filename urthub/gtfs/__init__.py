"""Read GTFS feeds.

`station_timetable` gives one station's arrivals and departures on a day, and `whole_line` follows those trains from
end to end. `find_hub` looks for the stops and routes that `urt init` writes into a scenario.
"""
