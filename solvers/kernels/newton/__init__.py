"""The parts of `adsg_plus`: its working set, and ADSG on a quadratic model of the loss."""
