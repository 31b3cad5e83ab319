"""The check that the record of a reading accounts for every cell of its file."""

from cpplan.formats.tables import reader


def unaccounted(sheets, reading):
    """Return the addresses of the filled cells that the record neither uses nor skips."""
    used = {*reading.roles(), *reading.attributes.values()}
    missing = []
    for sheet in sheets:
        own = sheet.name == reading.sheet.name
        areas = [area for area in reading.areas if area.sheet.name == sheet.name]
        for row, cells in enumerate(
            (reading.sheet if own and reading.sheet.turned else sheet).rows
        ):
            for column in (at for at, cell in enumerate(cells) if cell):
                within = (row in a.rows and column in (a.columns or [column]) for a in areas)
                if not (own and row in reading.names and column in used) and not any(within):
                    missing.append(sheet.address(row, column))
    return missing


def check_every_reading(monkeypatch):
    """Make each table that a test reads to its end pass that check."""
    read = reader._outcome

    def checked(sheets, source, given):
        outcome = read(sheets, source, given)
        if outcome.problem:
            assert not unaccounted(sheets, outcome.reading)
            assert all(area.reason for area in outcome.reading.areas)
        return outcome

    monkeypatch.setattr(reader, "_outcome", checked)
