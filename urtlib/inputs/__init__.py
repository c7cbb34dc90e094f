"""Files and arguments to a `Hub`. All tolerance of messy input is here."""
