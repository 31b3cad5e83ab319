import pytest
from openpyxl import Workbook

import cpplan
from cpplan.base.wording import naming_flags
from tests.formats.accounting import check_every_reading


@pytest.fixture
def table(write):
    """Read a text as a CSV file."""
    return lambda text, name="t.csv", **options: cpplan.read(write(text, name), **options)


@pytest.fixture
def book(tmp_path):
    """Save rows by sheet name as a workbook. `change` may then edit its first such sheet."""

    def save(change=None, **sheets):
        workbook = Workbook()
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(workbook.worksheets[1])
        workbook.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return save


@pytest.fixture(autouse=True)
def flags():
    """Have the messages name flags, as they do on the command line."""
    with naming_flags():
        yield


@pytest.fixture(autouse=True)
def every_cell_is_accounted_for(monkeypatch):
    check_every_reading(monkeypatch)
