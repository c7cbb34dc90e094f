"""`python -m urtlib` is `urt`."""

from urtlib.cli import main

main()
