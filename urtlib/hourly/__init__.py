"""Which headway and dwell suit a period? This is the paper's model: people come evenly, and so do trains."""
