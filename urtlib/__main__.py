"""`python -m urtlib` is `urt`."""

from urtlib.released import run_urt

run_urt()
