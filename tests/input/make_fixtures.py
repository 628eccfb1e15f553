"""Writes the NumPy and SciPy files in this folder, which the readers are tested against."""

from pathlib import Path

import numpy as np
from scipy import sparse

HERE = Path(__file__).parent
STEPS = np.array([0, 1, 1, 2, 0, 1])
COUNTS = np.array([[0, 2, 0], [0, 1, 1], [1, 0, 0]])
ROWS = np.array([[0, 1, 1, 2], [2, 0, 1, -1]])

for name, dtype in [("half", "<f2"), ("big-endian", ">f8"), ("text", ">U3")]:
    np.save(HERE / f"steps-{name}.npy", STEPS.astype(dtype))
np.save(HERE / "steps-column.npy", STEPS.reshape(-1, 1))
np.save(HERE / "rows.npy", ROWS)
np.save(HERE / "rows-fortran.npy", np.asfortranarray(ROWS))
np.save(HERE / "counts.npy", COUNTS.astype(float))
np.save(HERE / "counts-fortran.npy", np.asfortranarray(COUNTS))
np.savez(HERE / "pieces.npz", STEPS[:3], STEPS[2:])
np.savez_compressed(HERE / "with-matrix.npz", P=COUNTS / 2, lag=1, dtraj=STEPS)
np.savez_compressed(HERE / "two-kinds.npz", labels=[7, 7, 8], dtraj=STEPS)
for kind in ["csr", "csc", "coo"]:
    sparse.save_npz(HERE / f"{kind}.npz", sparse.coo_array(COUNTS).asformat(kind))
