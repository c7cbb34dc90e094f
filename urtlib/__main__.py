"""`python -m urtlib` is `urt`."""

from urtplan.cli import main

main()
