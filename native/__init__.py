"""Compiling, SIMD, sparse rows and source hashes. It imports no other part of adsg-bench."""
