"""Writes the files of this folder that come from pyarrow, fastparquet and XlsxWriter."""
import datetime as dt
import decimal
import uuid
import zipfile
from io import BytesIO

import fastparquet
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

ROWS = 300


def history() -> pa.Table:
    """The rows that wantedHistory in parquet_test.go spells out."""
    rows = range(ROWS)
    return pa.table({
        "text": [None if i % 7 == 3 else f"person-{i // 3}" for i in rows],
        "int32": pa.array([None if 100 <= i < 260 else i * i - 500 for i in rows], pa.int32()),
        "int64": [(-1) ** i * i * 3_000_000_000_000_007 for i in rows],
        "float": pa.array([i / 8 for i in rows], pa.float32()),
        "double": [None if i % 2 else i / 10 for i in rows],
        "flag": [None if i % 11 == 0 else i % 3 == 0 or i > 200 for i in rows],
        "fixed": pa.array([f"F{i % 50:03}".encode() for i in rows], pa.binary(4)),
        "none": pa.array([None] * ROWS, pa.string()),
    })


ENCODINGS: dict[str, dict[str, object]] = {
    "plain": {"use_dictionary": False},
    "dictionary": {"dictionary_pagesize_limit": 600},
    "delta": {"use_dictionary": False, "column_encoding": {
        "text": "DELTA_BYTE_ARRAY", "fixed": "DELTA_BYTE_ARRAY", "none": "DELTA_BYTE_ARRAY", "flag": "RLE",
        "int32": "DELTA_BINARY_PACKED", "int64": "DELTA_BINARY_PACKED"}},
    "split": {"use_dictionary": False, "column_encoding": {
        "text": "DELTA_LENGTH_BYTE_ARRAY", "none": "DELTA_LENGTH_BYTE_ARRAY",
        **{name: "BYTE_STREAM_SPLIT" for name in ("int32", "int64", "float", "double", "fixed")}}},
}


def write_encodings() -> None:
    """Each codec with each encoding, alternating between the versions of page."""
    with zipfile.ZipFile("encodings.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for c, codec in enumerate(("none", "snappy", "gzip", "brotli", "zstd", "lz4")):
            for e, (name, options) in enumerate(ENCODINGS.items()):
                file, version = BytesIO(), ("1.0", "2.0")[(c + e) % 2]
                pq.write_table(history(), file, compression=codec, data_page_version=version, row_group_size=200,
                               store_schema=False, data_page_size=500, write_batch_size=50,
                               write_statistics=False, **options)
                archive.writestr(f"{codec}-{name}-v{version[0]}.parquet", file.getvalue())


def write_types() -> None:
    instant = dt.datetime(2025, 3, 4, 5, 6, 7)
    pq.write_table(pa.table({
        "int8": pa.array([-8], pa.int8()), "uint8": pa.array([200], pa.uint8()),
        "uint32": pa.array([2**32 - 1], pa.uint32()),
        "uint64": pa.array([2**64 - 1], pa.uint64()), "half": np.array([-0.1], np.float16),
        "decimal": pa.array([decimal.Decimal("-12.50")], pa.decimal128(9, 2)),
        "decimal256": pa.array([decimal.Decimal("1" * 40)], pa.decimal256(60, 3)),
        "date": [instant.date()], **{unit: pa.array([instant], pa.timestamp(unit)) for unit in ("ms", "us", "ns")},
        "uuid": pa.array([uuid.UUID(int=1).bytes], pa.uuid()), "json": pa.array(["12"], pa.json_()),
        "binary": [b"Ohio"], "code": pa.array([b"TX"], pa.binary(2)), "null": pa.nulls(1), "empty": [""],
        "time": [instant.time()], "bytes": pa.array([b"08"], pa.binary(2)),
        "list": [[1]], "record": [{"a": 1, "b": {"c": 2}}],
        "last": [1],
    }), "types.parquet", store_schema=False)
    pd.options.future.infer_string = False
    frame = pd.DataFrame({"id": ["a", None], "place": pd.Categorical(["x", "y"]),
                          "score": [0.5, None], "seeks": [True, False]})
    fastparquet.write("fastparquet.parquet", frame, compression="LZ4")


def write_table_with_totals() -> None:
    with xlsxwriter.Workbook("totals.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.add_table("A1:C4", {"total_row": True, "data": [["w1", "a", 0.25], ["w1", "b", 0.5]], "columns": [
            {"header": "pool_id", "total_string": "Ergebnis"}, {"header": "person_id", "total_function": "count"},
            {"header": "score_Ohio", "total_function": "sum"}]})
        sheet.add_table("E1:E3", {"total_row": True, "data": [[1]],
                                  "columns": [{"header": "aside", "total_function": "sum"}]})


write_encodings()
write_types()
write_table_with_totals()
