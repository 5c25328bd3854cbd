"""Tables, in aligned columns or as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from treefold._models.families import Table


def format_tables(tables: Sequence[Table]) -> str:
    return "\n\n".join(map(_format_table, tables))


def tables_as_json(tables: Sequence[Table]) -> list[dict[str, Any]]:
    return [
        {
            "title": table.title,
            "columns": list(table.columns),
            "rows": [[_json_value(cell) for cell in row] for row in table.rows],
        }
        for table in tables
    ]


def _format_table(table: Table) -> str:
    columns = []
    for index, name in enumerate(table.columns):
        values = [row[index] for row in table.rows]
        cells = [name, *map(cell_text, values)]
        width = max(map(len, cells))
        align = str.ljust if all(isinstance(value, str) for value in values) else str.rjust
        columns.append([align(cell, width) for cell in cells])
    lines = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    return "\n".join([table.title, *lines])


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.3g}" if 0 < abs(cell) < 0.1 else f"{cell:.2f}"
    return str(cell)


def _json_value(cell: Any) -> Any:
    value = cell.item() if hasattr(cell, "item") else cell  # NumPy's scalars
    return None if isinstance(value, float) and not math.isfinite(value) else value
