"""Writes the files in this folder, which only these libraries write in this way.

The numbers are made up. It needs pandas, pyarrow, duckdb and openpyxl.
"""

from datetime import datetime, time

import duckdb
import openpyxl
import pandas as pd
from openpyxl.utils.datetime import CALENDAR_MAC_1904

duckdb.sql(
    """
    copy (
        select timestamp '2024-01-15' + interval (i) day as day,
               (i * 1.25 - 2)::decimal(9, 2) as small,
               (i * 1.25 - 2)::decimal(18, 4) as middle,
               (i * 1.25 - 2)::decimal(30, 4) as large,
               (i * 1.25 - 2)::double as plain
        from range(40) t(i)
    ) to 'duckdb-v2.parquet' (parquet_version v2)
    """
)

frequencies = ["Y", "Y-JUN", "Q", "Q-MAR", "M", "W", "W-FRI", "B", "D", "h", "min"]
periods = {f: pd.period_range("2024-05-15 09:30", periods=1, freq=f) for f in frequencies}
pd.DataFrame({**periods, "loss": [1.5]}).to_parquet("periods.parquet")

odd = pd.DataFrame({"paths": [[1.0, 2.0], [3.0]], "loss": [1.5, -2.0], "half": 0.5})
odd = odd.astype({"half": "float16"}).assign(flag=[True, False], nothing=None)
odd.to_parquet("odd-columns.parquet", data_page_version="2.0")

book = openpyxl.Workbook()
book.epoch = CALENDAR_MAC_1904
book.active.append(["date", "time", "loss"])
book.active.append([datetime(2024, 1, 15), time(9, 30), 1.5])
book.save("1904.xlsx")

book = openpyxl.Workbook(iso_dates=True)
book.active.append(["date", "time", "loss"])
book.active.append([datetime(2024, 2, 1), time(9, 30), 1.5])
book.active.append(["02/03/2024", time(9, 31), -2])
book.active.append(["13/03/2024", time(9, 32), 30])
book.active["A3"].number_format = book.active["A4"].number_format = "dd/mm/yyyy"
book.save("iso.xlsx")
