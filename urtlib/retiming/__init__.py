"""Move today's trips a little, so that everyone waits less and the timetable still runs."""
