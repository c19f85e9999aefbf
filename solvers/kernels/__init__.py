"""The compiled loops that the methods share, in a folder for each family."""
