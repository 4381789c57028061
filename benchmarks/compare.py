"""Time `conglo compare` on a million rows of random numbers, and on files beyond its limits."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd


def long_table(problems: int, methods: int, runs: int) -> pd.DataFrame:
    labels = [[f"p{i}" for i in range(problems)], [f"m{i}" for i in range(methods)], range(runs)]
    table = pd.MultiIndex.from_product(labels, names=["problem", "method", "run"]).to_frame(False)
    return table.assign(value=np.random.default_rng(0).lognormal(size=len(table)))


def write_xlsx(table: pd.DataFrame, path: Path) -> None:
    """openpyxl writes the frame of the workbook, but would take a minute for the rows."""
    table.head(0).to_excel(frame := path.with_suffix(".frame.xlsx"), index=False)
    rows = "".join(
        f'<row r="{r}"><c r="A{r}" t="inlineStr"><is><t>{problem}</t></is></c>'
        f'<c r="B{r}" t="inlineStr"><is><t>{method}</t></is></c>'
        f'<c r="C{r}"><v>{run}</v></c><c r="D{r}"><v>{value}</v></c></row>'
        for r, (problem, method, run, value) in enumerate(table.itertuples(index=False), 2)
    )
    with ZipFile(frame) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            xml = source.read(name).replace(b"</sheetData>", f"{rows}</sheetData>".encode())
            archive.writestr(name, xml)


def measure(path: Path) -> None:
    command = [sys.executable, "-m", "conglo", "compare", path, "--out", path.with_suffix(".out")]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    print(
        f"{path.name:<24} exit {os.waitstatus_to_exitcode(status)}"
        f"{time.perf_counter() - started:7.1f} s{usage.ru_utime + usage.ru_stime:7.1f} s of CPU",
        flush=True,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, million = Path(scratch), long_table(1000, 20, 50)
        long_table(10, 5, 2).to_csv(folder / "hundred.csv", index=False)
        million.to_csv(folder / "million.csv", index=False)
        million.to_parquet(folder / "million.parquet")
        write_xlsx(million, folder / "million.xlsx")
        long_table(100_000, 10, 1).to_csv(folder / "million-no-runs.csv", index=False)
        (folder / "ten-million.csv").write_text("problem,method,value\n" + "p,m,1\n" * 10**7)
        for file in sorted(folder.iterdir()):
            if ".frame" not in file.suffixes:
                measure(file)
