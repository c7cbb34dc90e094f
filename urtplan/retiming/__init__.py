"""How should today's trips move a little, so that everyone waits less and the timetable still runs?"""
