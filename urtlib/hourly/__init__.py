"""Which headway and dwell suit a period? This is the paper's model: people come evenly, and so do trains."""

from functools import partial

from urtlib.released import old_module

__getattr__ = partial(old_module, __name__)
