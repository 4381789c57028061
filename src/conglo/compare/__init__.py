"""From somebody's table of results to ranks, tests, a diagram and a notebook.

A file becomes a `Sheet` of raw cells (`delimited`, `workbook`, `parquet`), the sheet a long table
(`layout`, `reading`), and that a `Comparison`, which `report` writes into a folder.
"""
