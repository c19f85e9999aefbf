"""The step of SGD, AdaGrad and Adam, which use the batch's gradient as it is."""
