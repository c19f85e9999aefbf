"""Coordinate ascent on the dual of any loss."""
