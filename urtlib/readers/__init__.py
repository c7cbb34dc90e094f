"""Files to tidy tables. All tolerance of messy input lives here."""
