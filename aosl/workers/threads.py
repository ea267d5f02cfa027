"""Keep NumPy's linear algebra to one thread.

Our matrices are small and our parallelism is by process, so a pool of BLAS threads only slows
start-up and competes with the workers. This module must not import NumPy.
"""

from collections.abc import Mapping

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def single_threaded(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the environment with each library held to one thread, unless the user has chosen."""
    chosen = any(name in environment for name in _VARIABLES)
    return {**environment} if chosen else {**environment, **dict.fromkeys(_VARIABLES, "1")}
