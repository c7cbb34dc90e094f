"""The book: what a notebook shows besides results, and the builder that runs the notebooks."""
