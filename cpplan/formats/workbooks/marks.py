"""What a workbook says about a sheet besides its values."""

from __future__ import annotations


class Marks:
    """Rows and columns count from 0. The fields are those of `Sheet`.

    `failed` has the text to show for each formula without a value, which calamine gives as empty.
    `struck` has the cells whose text is struck out, wholly or in part.
    """

    def __init__(self) -> None:
        self.failed: dict[tuple[int, int], str] = {}
        self.merged: list[tuple[int, int, int]] = []
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.struck: set[tuple[int, int]] = set()
        self.levels: dict[int, int] = {}
        self.indents: dict[tuple[int, int], int] = {}
        self.clock_formats: dict[int, str] = {}
