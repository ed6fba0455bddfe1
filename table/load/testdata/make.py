"""Writes the files of this folder, as other programs store them. The data are made up."""
import datetime

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

ROWS = range(300)
DAYS = [datetime.date(1850, 1, 1), datetime.date(1899, 12, 25), datetime.date(1900, 2, 28), datetime.date(1900, 3, 1)]

duckdb.sql("""copy (
    select (i * i * 2654435761 % 4294967296 - 2147483648)::int as wide, (4294967295 - i)::uinteger as unsigned,
           case when i % 7 > 0 then 'n' || i end as text, i // 20 % 2 = 0 as truth,
           interval 1 day as span, map {'a': 1} as nested
    from range(300) t(i)
) to 'duckdb.parquet' (parquet_version v2, compression lz4)""")

pq.write_table(
    pa.table({
        "half": np.array([[1.5, -0.25, 65504, 2.0**-24, np.nan][i % 5] for i in ROWS], "f2"),
        "split": [None if i % 7 == 0 else i / 4 for i in ROWS],
        "text": [None if i % 7 == 0 else f"n{i}" for i in ROWS],
        "truth": [i // 20 % 2 == 0 for i in ROWS],
        "nothing": pa.nulls(len(ROWS)),
        "dose": pd.Categorical([["high", "low", "mid"][i % 3] for i in ROWS], ["low", "mid", "high"]),
        "sorted": pd.Categorical(["ba"[i % 2] for i in ROWS]),
        "plain": ["ba"[i % 2] for i in ROWS],
    }),
    "arrow.parquet", compression="zstd", data_page_version="2.0", row_group_size=200, use_dictionary=["dose", "sorted", "plain"],
    column_encoding={"split": "BYTE_STREAM_SPLIT", "text": "DELTA_BYTE_ARRAY", "truth": "RLE"},
)

with xlsxwriter.Workbook("xlsxwriter.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, ["x", "day", "square"])
    for i, day in enumerate(DAYS, 1):
        sheet.write_row(i, 0, [i, day, f"=A{i + 1}^2" if i == 3 else i * i])

other = openpyxl.Workbook()
other.active.append(["x", "day", "square"])
for i, day in enumerate(DAYS, 1):
    other.active.append([i, day, f"=A{i + 1}^2" if i == 3 else i * i])
other.save("openpyxl.xlsx")
