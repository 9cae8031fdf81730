"""The one reader of users' tables: CSV, TSV, xlsx, Stata, SPSS and Parquet, as people save them."""

from estimators.reading.table import read_table

__all__ = ["read_table"]
