"""The models and their searches. They take a `Hub` and return numbers, which `results` puts into words."""
