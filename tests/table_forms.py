"""One table, written as people and their tools write it. Each form takes rows whose first holds the names."""

import datetime
import gzip
import io
import json

import openpyxl
import pandas as pd
import xlwt


def text(rows, delimiter=",", number=str, end="\n"):
    return "".join(delimiter.join(number(c) if isinstance(c, float) else str(c) for c in row) + end for row in rows)


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def saved(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(rows, above=(), notes=False):
    book = openpyxl.Workbook()
    if notes:
        book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in [*above, *rows]:
        sheet.append(row)
    return saved(book.save)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(at, column, str(cell) if isinstance(cell, datetime.date) else cell)
    return saved(book.save)


FORMS = {
    "utf-8 with a mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text(rows, "\t", end="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda rows: text(rows).encode("utf-16-le"),
    "cp1252": lambda rows: text(rows).encode("cp1252"),
    "old line ends": lambda rows: text(rows, end="\r"),
    "german": lambda rows: text(rows, ";", german),
    "thousands": lambda rows: text(rows, number=lambda value: f'"{value:,}"'),
    "french": lambda rows: "sep=;\n" + text(rows, ";", lambda value: german(value).replace(".", "\u202f")),
    "fortran": lambda rows: "# Run 7\n# " + text(rows, "   ", lambda value: f"{value:.9E}".replace("E", "D")),
    "matlab": lambda rows: "% " + text(rows, " ") + "% the end\n",
    "titles": lambda rows: "Stand 3, bay 2\nOperator,Example\n\n" + text(rows),
    "stray case and spaces": lambda rows: text(
        [[f" {c.upper()} " if isinstance(c, str) else c for c in row] for row in rows]
    ),
    "blank lines": lambda rows: text(rows, end=",\n\n  \n") + ",,,,\n",
    "joined files": lambda rows: text(rows[:3]) + text(rows[:1] + rows[3:]),
    "json": lambda rows: json.dumps({"about": "x", "runs": records(rows)}, indent=1, default=str),
    "json columns": lambda rows: json.dumps({name: cells for name, *cells in zip(*rows, strict=True)}, default=str),
    "json lines": lambda rows: "".join(json.dumps(record, default=str) + "\n" for record in records(rows)),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "xlsx": lambda rows: xlsx(rows, [["Stand 3"], []], notes=True),
    "xls": xls,
    "ods": lambda rows: saved(lambda stream: pd.DataFrame(records(rows)).to_excel(stream, engine="odf", index=False)),
    "parquet": lambda rows: saved(pd.DataFrame(records(rows)).to_parquet),
}
