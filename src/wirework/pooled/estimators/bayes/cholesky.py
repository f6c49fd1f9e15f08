"""The one factorisation that the estimator needs."""

from scipy.linalg import lapack

from wirework.arrays import Floats


def inverse_root(matrix: Floats) -> Floats:
    """The lower triangular R with Rᵀ R the inverse of the symmetric `matrix`, which is overwritten."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed:
        raise FloatingPointError("the matrix is not positive definite")
    root: Floats = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    return root
