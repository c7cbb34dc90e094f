"""What does a timetable do to the platform, train by train, on the scheduled day and on other days?"""
