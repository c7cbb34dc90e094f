"""Which one timetable should run? Today's, changed by longer dwells, added trains and better timing, in that order."""
