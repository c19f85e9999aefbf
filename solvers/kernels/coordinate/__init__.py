"""The step of APPROX and of the coordinate methods that are variants of it."""
