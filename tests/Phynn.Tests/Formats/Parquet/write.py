"""Writes the files beside it. It needs pyarrow and pandas, which the tests themselves do without."""
import datetime
import decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

rows = range(12)
table = pa.table({
    "half": [None if i == 4 else i / 2 for i in rows],
    "byte": pa.array([-i for i in rows], pa.int8()),
    "long": [10**12 + i * i for i in rows],
    "odd": [i % 2 == 1 for i in rows],
    "price": [decimal.Decimal(i) / 4 for i in rows],
    "label": pa.array(["cat", "dog", None] * 4).dictionary_encode(),
})
for codec in "none", "snappy", "gzip", "brotli", "zstd", "lz4":
    pq.write_table(table, f"{codec}.parquet", compression=codec, row_group_size=7, store_schema=False)
table = table.set_column(3, "odd", table["odd"].cast(pa.int8()))
pq.write_table(table, "version2.parquet", data_page_version="2.0", use_dictionary=False, store_schema=False)
pq.write_table(pa.table({"on": [True, False]}), "runs.parquet", data_page_version="2.0", store_schema=False)

hours = pd.date_range(datetime.datetime(2024, 3, 5), periods=40, freq="h", unit="ns")
pd.DataFrame({"v": [i % 7 / 2 for i in range(40)]}, index=hours).to_parquet("hours.parquet")
pd.DataFrame({"a": [0.5, 1.5, 2.5, 3.5], "kind": [0, 1, 0, 1]}, index=[7, 2, 9, 4]).to_parquet("index.parquet")

lists = pa.table({
    "u": [[1.0, 2.0, 3.0], [4.0, None]],
    "w": [[-1, -2, -3], [-4, -5]],
    "raw": [b"x", b"y"],
    "label": ["up", "down"],
})
pq.write_table(lists, "lists.parquet", store_schema=False)
pq.write_table(lists, "lists2.parquet", data_page_version="2.0", store_schema=False)
