"""The one error that bad input raises, and the limits past which input is refused."""

MAX_FILE_BYTES = 250_000_000
MAX_ROWS = 3_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SERVICES = 24
MAX_PLANS_PER_SERVICE = 1_000_000
MAX_GA_EVALUATIONS = 100_000_000
MAX_GRID_MOVES = 20_000_000
MAX_SEARCH_STEPS = 5_000_000_000
MAX_LABELS = 30_000_000
MAX_CUT_EDGES = 8_000_000
MAX_SHIFT_S = 3600
MAX_DAYS = 200_000


class InputError(ValueError):
    """Something is wrong with a file, a key or an argument. The message says where, why, and what to do."""
