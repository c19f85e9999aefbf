"""The compiled loops that the methods share."""
