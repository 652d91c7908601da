"""The nearest positive semidefinite matrix to one that is slightly indefinite, as an estimated covariance can be."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from conicd._errors import warn

#: A negative eigenvalue beyond this share of the largest is no error of estimation. The problem is then not convex.
SLIGHT = 0.05
#: A block is made dense, and one of this order takes some ten seconds.
LARGEST_BLOCK = 4000


def clip_eigenvalues(P: Any) -> Any:
    """P with 0 for its negative eigenvalues, and a warning. None if that would change it much."""
    from scipy.sparse.csgraph import connected_components  # It is slow to import, and seldom needed.

    P = sp.csr_array(P)
    labels = connected_components(P, directed=False)[1]
    sizes = np.bincount(labels)
    if sizes.max() > LARGEST_BLOCK:
        return None
    alone = np.flatnonzero(sizes[labels] == 1)
    diagonal = P.diagonal()[alone]
    places, blocks, spectra = [alone], [sp.diags(np.maximum(diagonal, 0))] * (len(alone) > 0), [diagonal]
    for members in np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1]):
        if len(members) > 1:
            values, vectors = np.linalg.eigh(P[members][:, members].toarray())
            factor = vectors * np.sqrt(np.maximum(values, 0))
            places.append(members)
            blocks.append(sp.coo_array(factor @ factor.T))
            spectra.append(values)
    least, largest = np.concatenate(spectra).min(), np.concatenate(spectra).max()
    if least < -SLIGHT * largest:
        return None
    spectrum = f"P is not semidefinite: its eigenvalues go from {least:.2g} to {largest:.2g}."
    warn("p_clipped", f"{spectrum} The negative ones are taken as 0.")
    joined, place = sp.block_diag(blocks, format="coo"), np.concatenate(places)
    return sp.csc_array((joined.data, (place[joined.row], place[joined.col])), P.shape)
