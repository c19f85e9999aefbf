"""The wrappers of other libraries."""

from adsg_bench.solvers.libraries import LIBRARIES

from . import EXACT, Variant

CONTRACT = [Variant(library.name, {}, EXACT, library.counts_passes) for library in LIBRARIES]
PASSES = [("sklearn_saga", {}, 1, 1)]
NO_TWIN = [library.name for library in LIBRARIES]
