"""The inner step of ADSG and of the methods that are special cases of it, dense and lazy."""
