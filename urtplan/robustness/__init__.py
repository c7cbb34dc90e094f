"""Does a timetable survive late trains and uncertain loads? This is the stress test."""
