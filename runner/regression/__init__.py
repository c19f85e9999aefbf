"""Regression checks: a run's convergence curves against a baseline's."""
