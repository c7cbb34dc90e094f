"""The train-by-train model: passengers come in trainloads, and each metro train has its own time and dwell."""
