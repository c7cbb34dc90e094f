"""The hourly model: the paper's, in one coherent reading. Passengers come evenly, and trains at one headway."""
