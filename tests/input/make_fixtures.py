"""Writes the binary files in this folder, so that the readers are tested on other writers."""

import lzma
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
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

TEXT = b"0\n1\n1\n2\n0\n1\n"
(HERE / "steps.xz").write_bytes(lzma.compress(TEXT[:4]) + lzma.compress(TEXT[4:]))
(HERE / "steps.zst").write_bytes(pa.compress(TEXT, "zstd", asbytes=True))
with zipfile.ZipFile(HERE / "steps-bzip2.zip", "w", zipfile.ZIP_BZIP2) as archive:
    archive.writestr("steps.txt", TEXT)

# In order of time, case 7 is a b c and case 8 is c a.
CASES = [7, 8, 7, 8, 7]
ACTIVITIES = ["c", "a", "a", "c", "b"]
TIMES = [datetime(2024, 3, day, hour) for day, hour in [(10, 0), (2, 9), (9, 8), (1, 9), (9, 23)]]
LOG = pa.table(
    {
        "case_id": CASES,
        "activity": pa.array(ACTIVITIES).dictionary_encode(),
        "cost": [1.5, None, 2.0, None, 0.25],
        "logged": pa.array(TIMES, pa.timestamp("ns", "Asia/Tokyo")),
    }
)
pq.write_table(LOG, HERE / "log-snappy.parquet", row_group_size=2, store_schema=False)
pq.write_table(
    LOG,
    HERE / "log-spark.parquet",
    compression="zstd",
    use_deprecated_int96_timestamps=True,
    use_dictionary=False,
    data_page_version="2.0",
)
PATHS = pa.table({"steps": [["a", "b", "c"], [], ["c", None, "c", "a"], None], "n": [2, 1, 1, 1]})
pq.write_table(PATHS, HERE / "paths.parquet")
LATE_PATHS = pa.table({"path": [["a"]] * 3000 + [["a", "b"]], "note": range(3001)})
pq.write_table(
    LATE_PATHS,
    HERE / "late-paths.parquet",
    compression="zstd",
    row_group_size=1700,
    use_dictionary=["path.list.element"],
    column_encoding={"note": "DELTA_BINARY_PACKED"},
)

# In order of "waited", the states are 1 2 3, with an hour before the last.
TYPES = pa.table(
    {
        "state": np.array([2, 1, 3], np.float16),
        "waited": pa.array([timedelta(seconds=it) for it in (90, -0.5, 3690)], pa.duration("ms")),
        "born": [date(1969, 12, 31), None, date(2024, 2, 29)],
        "alarm": pa.array([time(7, 30), None, time(0, 0, 1)], pa.time32("ms")),
        "seen": pa.array([0, None, 86400], pa.timestamp("s", "Asia/Tokyo")),
        "price": [Decimal("-0.50"), None, Decimal("12.00")],
        "big": pa.array([2**64 - 1, None, 0], pa.uint64()),
        "raw": [b"\xff\x00", None, b"ok"],
        "user": [{"id": 1, "paid": True}, None, {"id": None, "paid": False}],
        "tags": pa.array([[("k", 1), ("l", 2)], None, []], pa.map_(pa.string(), pa.int8())),
        "nothing": pa.nulls(3),
    }
)
pq.write_table(TYPES, HERE / "types.parquet")

book = openpyxl.Workbook()
book.worksheets[0].append(["Exported for the audit"])
sheet = book.create_sheet("Events")
for row in [["Orders in March"], [], [None, "Case ID", "Activity", "Erfasst"]]:
    sheet.append(row)
for event in zip(CASES, ACTIVITIES, TIMES, strict=True):
    sheet.append([None, *event])
book.save(HERE / "log.xlsx")
sheet = book.create_sheet("Edges")
for row in [["from", "to", "count"], ["x", "y", "4"]]:
    sheet.append(row)
book.save(HERE / "two-tables.xlsx")

book = openpyxl.Workbook()
sheet = book.worksheets[0]
for row in [["from", "to", "count"], ["a", "b", 2], [None, "c", 3], ["b", "a", 4], [None, "c", 5]]:
    sheet.append(row)
sheet.merge_cells("A2:A3")
sheet.merge_cells("A4:A5")
book.save(HERE / "merged.xlsx")
