"""The peaks, fit and result tables: their columns, and their CSV, JSON and Parquet forms."""
