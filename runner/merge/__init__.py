"""Joins the results of several runs or machines into one result folder."""

from .joining import merge

__all__ = ["merge"]
