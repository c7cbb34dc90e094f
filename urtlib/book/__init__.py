"""The book: what notebooks use to show results, and the builder that runs them."""
