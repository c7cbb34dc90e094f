"""The replication: the only code that knows the paper's published numbers, which it reads from data/."""
