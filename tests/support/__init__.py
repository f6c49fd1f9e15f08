"""What the tests share that is too long for a fixture."""
