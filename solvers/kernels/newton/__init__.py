"""The parts of `newton` and `adsg_plus`, which both minimise quadratic models of the loss."""
