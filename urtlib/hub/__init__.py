"""What a hub is: its scenario, its arrivals, and today's metro timetable. Nothing here opens a file."""
