"""Graph algorithms that know nothing of scheduling. None of them recurses."""
