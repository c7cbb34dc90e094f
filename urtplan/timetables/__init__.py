"""Which departure times are best, and can they be run?"""
