"""The step of SARAH, whose estimate of the gradient is updated recursively."""
