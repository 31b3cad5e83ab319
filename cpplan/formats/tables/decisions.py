"""Making the record of a reading: each detector in turn reports, and the policy decides."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cpplan.base.budget import polled
from cpplan.base.errors import InputError, LimitError
from cpplan.base.wording import join_names
from cpplan.formats.options import spell_flag
from cpplan.formats.tables.cells import FAILED, cell_name, unguarded
from cpplan.formats.tables.evidence import columns, links, outline
from cpplan.formats.tables.evidence.header import Header
from cpplan.formats.tables.evidence.rows import Rows, repeat_evidence
from cpplan.formats.tables.evidence.sheets import sheet_evidence
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.evidence.takt import takt_evidence
from cpplan.formats.tables.headings import BY_WORDS, RELATIONS
from cpplan.formats.tables.policy import ACCEPT, NOTE, Evidence, decide, signs_of
from cpplan.formats.tables.reading import Area, Reading, Statement
from cpplan.formats.tables.sheets import Sheet, column_letters
from cpplan.formats.tables.values.free_conditions import is_conditions_column, statements
from cpplan.formats.tables.values.predecessors import TaskNames, tidy_names
from cpplan.formats.tables.values.time_terms import Times
from cpplan.formats.tables.values.times import is_time_like
from cpplan.formats.tables.words import is_ignored


class Decisions:
    """Fills in `reading`. `options` has the keywords of `cpplan.read`, and the settings."""

    def __init__(self, reading: Reading, header: Header, options: Mapping[str, Any]) -> None:
        reading.sheet, reading.heading_row = header.sheet, header.row
        self.reading, self.header, self.options = reading, header, options
        self.table = Table(header, reading, options)
        self.sheet = reading.sheet = self.table.sheet
        reading.decimal = decimal = options.get("decimal")
        reading.decimal_comma = decimal == "comma" or (not decimal and self.sheet.separator == ";")
        reading.notes += self.sheet.notes
        self.units_row: int | None = None
        self.condition_columns: list[int] = []
        #: The evidence on rows that are kept, and the task's row for each that only adds links.
        self.doubts: list[Evidence] = []
        self.owners: dict[int, int] = {}
        #: Does the time come from a column that neither a flag nor a standard heading names?
        self.inferred_time = False

    def make(self, others: Sequence[Sheet]) -> None:
        """`others` are the workbook's other sheets."""
        reading, table = self.reading, self.table
        self._frame()
        self._names_and_links()
        self._time_column()
        self._other_roles()
        self._attributes()
        self._rows()
        self._outline()
        self._repeats()
        self._report(outline.export_signs(table), columns.link_details(table))
        self._times()
        self._free_conditions()
        self._other_tables(others)
        self._order()
        self._report(columns.hidden_cells(table))
        if reading.times:
            self._report(columns.unused_times(table))

    def _judge(self, evidence: Evidence) -> str:
        """Return the outcome of evidence about a column."""
        rule, _ = self.reading.judge(evidence)
        if rule.outcome and rule.level not in (ACCEPT, NOTE):
            self.reading.guessed.add(evidence.column)
        return rule.outcome

    def _report(self, *reports: Iterable[Evidence]) -> None:
        for report in reports:
            for evidence in report:
                self.reading.judge(evidence)

    def _frame(self) -> None:
        """Account for the rows that are no candidates for tasks."""
        reading, table, header = self.reading, self.table, self.header
        for row in range(header.top):
            if any(self.sheet.rows[row]):
                reading.account(row, "above the headings")
        reading.areas.append(Area(self.sheet, range(header.top, header.row + 1), "headings", False))
        for row, reason in sorted(table.passed.items()):
            reading.account(row, reason)
        header.refuse_second_half()
        self._report(table.seen, (table.sign("ignored-column", at) for at in sorted(table.ignored)))

    def _names_and_links(self) -> None:
        reading = self.reading
        evidence = links.names_evidence(self.table)
        if "missing" in evidence.signs:
            reading.judge(evidence)
        elif self._judge(evidence):
            reading.columns["task"] = evidence.column
        for evidence in links.links_evidence(self.table):
            outcome = self._judge(evidence)
            if outcome == "links":
                reading.links[evidence.column] = str(evidence.words["role"])
            elif outcome:
                reading.columns[outcome] = evidence.column
        reading.links = dict(sorted(reading.links.items()))

    def _time_column(self) -> None:
        reading, terms = self.reading, self.header.terms
        if sum(map(len, terms)) > 1:
            reading.terms, reading.columns["time"] = terms, self.header.factors[0]
        elif self._judge(evidence := columns.time_evidence(self.table)):
            reading.terms, reading.columns["time"] = [[evidence.column]], evidence.column
            self.inferred_time = "standard" not in evidence.signs

    def _other_roles(self) -> None:
        reading, table = self.reading, self.table
        for role in ("title", "sd", "joins", "needs", "uses", "step"):
            taken = () if role == "step" else reading.roles()  # names may number the steps too
            free = [pair for pair in table.headed(role) if pair[1] not in taken]
            free = [(rank, at) for rank, at in free if table.values(at)]
            free = [(rank, at) for rank, at in free if rank < BY_WORDS or self._is_title(role, at)]
            if len(free) > 1 and free[0][0] == free[1][0] and role != "title":
                (_, first), (_, second), *_ = free
                other, flag = reading.name(first), spell_flag("column", f"{role}=HEADING")
                self._judge(table.sign("two-columns", second, role=role, other=other, choice=flag))
            if free:
                reading.columns[role] = free[0][1]
        if len(reading.factors) == 1 and (units := columns.unit_column(table)) is not None:
            reading.columns["unit"] = units

    def _attributes(self) -> None:
        """Some columns with a role are attributes too, so that a rule can name them."""
        reading, table = self.reading, self.table
        kept = {"outline", "unit", "step"}
        kept |= signs_of(time=self.inferred_time or sum(map(len, reading.terms)) > 1)
        taken = {at for at, role in reading.roles().items() if role not in kept}
        for column in table.columns:
            if column not in taken and table.values(column):
                self._attribute(column)
        self.header.refuse_spilled_rows(table.rows)

    def _is_title(self, role: str, column: int) -> bool:
        """Beside standard headings, as stored tables have them, any other is an attribute's."""
        surest = [own[0][0] for key, own in self.header.candidates.items() if key != "title"]
        worded = not self.header.strength[0] or max(surest, default=BY_WORDS) >= BY_WORDS
        return role == "title" and worded and not is_time_like(self.table.values(column)[0])

    def _attribute(self, column: int) -> None:
        reading, table = self.reading, self.table
        key, values = reading.heading(column), table.values(column)
        first = next(row for row in table.rows if self.sheet.rows[row][column])
        if is_conditions_column(self.header.cells[column], values):
            self.condition_columns.append(column)
            self._account_column(column, "conditions", skipped=False)
        elif key in reading.attributes:
            reading.attributes[own := f"{key} ({column_letters(column)})"] = column
            reading.judge(table.sign("same-heading", column, heading=key, key=own))
        elif key:
            reading.attributes[key] = column
        elif column - 1 in reading.links and column not in table.ignored:
            raise self.header.spilled(first, column)
        elif column not in reading.roles():
            numbers = column not in table.ignored and all(map(is_time_like, values[:60]))
            reading.judge(table.sign("unheaded-numbers" if numbers else "unheaded", column, first))
            self._account_column(column, "a column with no heading")
        if key and (failed := next((v for v in values if v[0] == "#" and FAILED.fullmatch(v)), "")):
            row = next(row for row in table.rows if self.sheet.rows[row][column] == failed)
            reading.judge(table.sign("failed-cell", column, row, cell=failed))

    def _account_column(self, column: int, reason: str, skipped: bool = True) -> None:
        rows = range(self.header.row + 1, self.table.end)
        self.reading.areas.append(
            Area(self.sheet, rows, reason, skipped, range(column, column + 1))
        )

    def _rows(self) -> None:
        reading, table, cells = self.reading, self.table, self.sheet.rows
        rows = Rows(table, {r for at in self.condition_columns for r in table.rows if cells[r][at]})
        task = reading.columns.get("task")
        owners = {row: first for (row, at), first in table.continued.items() if at == task}
        for evidence in rows.evidence():
            outcome = decide(evidence).outcome
            rows.decided(evidence, outcome)
            if outcome == "task":
                self.doubts.append(evidence)  # it may yet turn out to be a summary
                continue
            rule, text = reading.judge(evidence)
            if outcome == "links":
                owners[evidence.row] = rows.kept[-1]
            else:
                reading.account(evidence.row, text or "conditions", outcome == "skip")
                self.units_row = evidence.row if rule.message == "units" else self.units_row
        reading.names, reading.tasks = self._names(rows.kept), rows.kept
        self.owners = {row: first for row, first in owners.items() if row not in table.passed}
        if task is not None and table.left_out:
            own = set(reading.names.values())
            names = ((cell_name(cells[row][task]), row) for row in table.left_out)
            reading.left_out = {name: row for name, row in names if name and name not in own}

    def _names(self, rows: list[int]) -> dict[int, str]:
        column = self.reading.columns.get("task")
        if column is None:  # a row that is left out keeps its number
            numbers = {row: at for at, row in enumerate(sorted([*rows, *self.table.left_out]), 1)}
            return {row: str(numbers[row]) for row in rows}
        self.sheet.refuse_failed_formulas(column, rows)
        cells = tidy_names([self.sheet.rows[row][column] for row in rows], self.header.is_own)
        names = dict(zip(rows, map(cell_name, polled(cells))))
        for row in (row for row, name in names.items() if not name.strip()):
            raise self.sheet.error(row, column, "this task has no name")
        return names

    def _outline(self) -> None:
        reading = self.reading
        for evidence, children in outline.outline_evidence(self.table):
            asked = len(reading.questions)
            if self._judge(evidence):
                reading.columns["outline"] = evidence.column
                reading.summaries = outline.tasks_under(self.table, evidence.column, children)
                reading.tasks = [row for row in reading.tasks if row not in children]
            if reading.summaries or len(reading.questions) > asked:
                break
        for row in sorted(reading.summaries):
            reading.account(row, "a summary of the rows under it")
        self._report(each for each in self.doubts if each.row not in reading.summaries)

    def _repeats(self) -> None:
        """A database gives a task one row for each predecessor, all with its time and title."""
        reading, names = self.reading, self.reading.names
        firsts: dict[str, int] = {}
        for row in list(names) if len(set(names.values())) < len(names) else ():
            first = firsts.setdefault(names[row], row)
            summary = row in reading.summaries or first in reading.summaries
            if first != row and summary and reading.links:
                message = f"this summary has the same name as another row: {names[row]}"
                raise self.sheet.error(row, reading.columns["task"], message, "Rename one of them.")
            if first != row and not summary:
                if reading.judge(repeat_evidence(self.table, row, first))[0].outcome != "links":
                    break
                self.owners[row] = first
        if self.owners:
            reading.tasks = [row for row in reading.tasks if row not in self.owners]
            for row, first in sorted(self.owners.items()):
                reading.account(row, f"more links of row {first + 1}", first not in names)
                names |= {row: names[first]} if first in names else {}

    def _times(self) -> None:
        """A fault in a column that was only inferred stops just the commands that need times."""
        reading, clock = self.reading, self.options.get("clock")
        times = Times(reading, clock, self.units_row)
        try:
            if reading.terms:
                self._refuse_merged_times()
                reading.times = times.read()
        except LimitError:
            raise
        except InputError as error:
            if self.inferred_time:
                flag = spell_flag("ignore", reading.name(reading.columns["time"]))
                error.hint += f"\nIf this column holds no times, give {flag}."
            reading.ask(error, self.inferred_time)
        reading.unit = times.unit
        for evidence, cycle in takt_evidence(self.table, times.unit, clock):
            if reading.judge(evidence)[0].outcome:
                reading.cycle = cycle

    def _refuse_merged_times(self) -> None:
        merged, reading = self.table.continued, self.reading
        column, tasks = reading.columns["time"], set(reading.tasks) if merged else set()
        for (row, at), first in merged.items():
            if at == column and row in tasks:
                message = "this time is merged over several tasks: is it that of each, or of all?"
                raise self.sheet.error(first, at, message, "Give each task a time of its own.")
            second = reading.cell(row, "time") and (row, column) not in merged
            if at == reading.columns.get("task") and second and row in reading.names:
                hint = "Give the row a name of its own, or add the times up."
                raise self.sheet.error(row, column, "this is a second time for one task", hint)

    def _free_conditions(self) -> None:
        reading, sheet, table = self.reading, self.sheet, self.table
        reading.statements += [
            Statement(unguarded(sheet.rows[row][at]), None, row, sheet.address(row, at))
            for row in (table.rows if self.condition_columns else ())
            for at in self.condition_columns
            if sheet.rows[row][at]
        ]
        reading.statements += statements(sheet, table.end)
        reading.areas.append(Area(sheet, range(table.end, len(sheet.rows)), "conditions", False))

    def _other_tables(self, others: Sequence[Sheet]) -> None:
        """Lists of arcs come first, since the other tables matter less once there are links."""
        reading, table = self.reading, self.table
        places = [(self.sheet, block) for block in table.blocks]
        places += [(other, range(len(other.rows))) for other in others]
        names = TaskNames([*reading.names.values(), *reading.left_out] if places else ())
        reports = [(*sheet_evidence(table, names, *place), *place) for place in places]
        saved = self.header.is_own and any(other.name == "Summary" for other in others)
        reports.sort(key=lambda report: decide(report[0]).outcome != "arcs")
        unused: list[tuple[Evidence, Sheet]] = []
        for evidence, arcs, sheet, rows in reports:
            ignored = sheet is not self.sheet and is_ignored(self.options["ignored"], sheet.name)
            linked = reading.links or reading.arc_lists or "step" in reading.columns
            signs = signs_of(
                ignored=ignored, linked=linked, saved=saved, chosen="sheet" in self.options
            )
            evidence = evidence._replace(signs={*evidence.signs, *signs})
            if decide(evidence).message == "unused sheet":  # one warning names them all
                unused.append((evidence, sheet))
                reading.areas.append(Area(sheet, rows, "a sheet that is not read"))
                continue
            rule, text = reading.judge(evidence, sheet)
            skipped = rule.outcome == "skip"
            reading.areas.append(Area(sheet, rows, text if skipped else rule.outcome, skipped))
            reading.arc_lists += [arcs] if arcs and rule.outcome == "arcs" else []
            reading.statements += statements(sheet) if rule.outcome == "conditions" else []
            reading.notes += [] if skipped else [n for n in sheet.notes if n not in reading.notes]
        for evidence, sheet in unused[:1]:
            listed = join_names([each.name for _, each in unused], 20)
            which = f"sheets {listed} are" if unused[1:] else f"sheet {listed} is"
            reading.judge(evidence._replace(words={"which": which}), sheet)

    def _order(self) -> None:
        """Look for another way in which the table gives an order, if it has no links."""
        reading, table = self.reading, self.table
        if table.named.keys() & set(RELATIONS):
            return
        for evidence in columns.step_evidence(table):
            if self._judge(evidence):
                reading.columns["step"] = evidence.column
        if reading.statements or "step" in table.named:
            return
        if reading.links.keys() <= reading.guessed and not reading.arc_lists:
            for evidence in columns.matrix_signs(table):
                reading.questions.clear()  # they follow from taking a matrix for a task table
                reading.judge(evidence)
        if not (reading.links or reading.arc_lists or "step" in reading.columns):
            self._report(columns.other_networks(table))
            reading.judge(table.sign("no-order", reading.columns.get("task", 0)))
