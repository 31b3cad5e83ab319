"""A draft as a product file, with a comment on each guess."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from cpplan.base.graphs import bits
from cpplan.base.notes import warnings_in
from cpplan.base.wording import join_names
from cpplan.cad.draft.declarations import Declarations
from cpplan.cad.draft.strategy import Strategy
from cpplan.cad.fasteners import Rule
from cpplan.cad.files.names import unique_names
from cpplan.cad.frame import degrees_turned
from cpplan.cad.solids import Pair
from cpplan.domain.tokens import spell_name
from cpplan.formats.language.writer import (
    blocking_line,
    cad_line,
    comment_lines,
    direction_line,
    part_line,
    task_line,
)
from cpplan.results.cad import Guess

_HEADING = """\
A draft from CAD, for a person to review. Each guess has a comment that begins with "Guess".
Edit it freely: when from-cad writes to this file again, it keeps your edits.
Not checked: balance, tool access, and moves that turn or bend a part."""
_PARTS = """\
Give a part a title, a time= or a number= of your own. The other keys were measured: `form` is the
same for parts of one shape, and `at` is where the part lies."""


class DraftWriter:
    """Writing fills `guesses`."""

    def __init__(self, declared: Declarations, strategy: Strategy | None) -> None:
        self.declared, self.strategy, self.names = declared, strategy, declared.names
        self.geometry, self.assembly = declared.geometry, declared.assembly
        self.guesses: list[Guess] = []
        self._lines: list[str] = []
        self._labels: set[str] = set()

    def text(self, cad: str, attributes: Mapping[str, str]) -> str:
        """Write the file. `cad` is the path of the CAD file as seen from it."""
        self._lines += [*comment_lines(_HEADING), ""]
        for warning in warnings_in(self.assembly.notes):
            self._lines += comment_lines(f"Warning: {warning}.")
        self._model(cad, attributes)
        for section in (self._parts, self._contacts, self._strategy, self._blocking):
            self._lines.append("")
            section()
        return "\n".join(self._lines).replace("\n\n\n", "\n\n").rstrip() + "\n"

    def _guess(self, kind: str, parts: Iterable[int], text: str, advice: str = "") -> None:
        self.guesses.append(Guess(kind, tuple([self.names[part] for part in parts]), text))
        self._lines += comment_lines(f"Guess: {text} {advice}")

    def _listed(self, parts: Iterable[int], joint: str = " and ") -> str:
        names = [self.names[part] for part in parts]
        return join_names(names, 6, str, joint if len(names) == 2 or joint != " and " else ", ")

    def _model(self, cad: str, attributes: Mapping[str, str]) -> None:
        if self.geometry.is_askew:
            degrees = degrees_turned(self.geometry.frame)
            text = f"the product's own axes are turned by {degrees:.3g} degrees."
            advice = "`axes` gives x, y and z in the file's axes. --no-guesses keeps the file's."
            self._guess("frame", (), text, advice)
        if "guessed" in attributes:
            self._guess("up", (), f"{attributes['up']} is up.", "--up sets that.")
        for group in self.geometry.strays:
            names = tuple([solid.name for solid in group])
            text = f"{join_names(names)} is left out, as it is far from all other parts."
            self.guesses.append(Guess("stray", names, text))
            self._lines += comment_lines(f"Guess: {text}")
        self._lines.append(cad_line(cad, attributes))
        for axis, direction in enumerate(self.declared.directions, 3):
            parts = self._listed(self.geometry.unlocker.needed_by[axis])
            how = "Two moves, by `shift` and then straight out," if direction.shift else "An axis"
            self._lines += [*comment_lines(f"{how} for {parts}."), direction_line(direction)]

    def _parts(self) -> None:
        self._lines += comment_lines(_PARTS)
        for at, (solid, part) in enumerate(zip(self.geometry.solids, self.declared.parts)):
            if reason := self.geometry.reasons.get(solid):
                text = f"{part.name} arrives assembled from {len(solid.shapes)} pieces: {reason}."
                self._guess("unit", [at], text, "--split keeps its pieces apart.")
            self._lines.append(part_line(part))

    def _contacts(self) -> None:
        tolerance = self.assembly.length(self.geometry.blocker.tolerance)
        text = f"parts within {tolerance} touch, and a smaller obstacle blocks nothing."
        self._guess("tolerance", (), text, "--tolerance sets that.")
        survey, liaisons = self.geometry.survey, self.declared.liaisons
        for pair in sorted(liaisons, key=lambda p: (p in survey.bridged, p in survey.overlaps)):
            both = self._listed(pair)
            if pair in survey.bridged:
                gap = self.assembly.length(survey.bridged[pair])
                self._guess("gap", pair, f"{both} are joined, across a gap of {gap}.")
            elif pair in survey.overlaps:
                text = f"{both} overlap; the overlap itself is not counted as blocking."
                self._guess("overlap", pair, text)
            self._lines.append(task_line(liaisons[pair]))
        for group in self.geometry.loose:
            text = f"Nothing joins {self._listed(group)} to the other parts."
            self._lines += comment_lines(f"{text} Add a line: task NAME joins=A,B")

    def _strategy(self) -> None:
        strategy = self.strategy
        if strategy is None:
            return
        self._base(strategy)
        product = strategy.product
        titles = [group.title for group in strategy.groups]
        for group, label in zip(strategy.groups, unique_names(titles)):
            why = "as in the CAD tree" if group.is_node else "and then fitted as one"
            text = f"{self._listed(bits(group.parts))} are put together apart, {why}."
            self._guess("subassembly", bits(group.parts), text)
            tasks = ", ".join(map(spell_name, product.task_names(product.held(group.parts))))
            self._lines.append(f"{self._label(label)}: subassembly({tasks})")
        for kind, rules in (("rule", strategy.rules), ("rests", strategy.supports)):
            for rule in sorted(rules):
                self._guess(kind, [rule.part], self._reason(rule))
                self._lines.append(self._rule(rule))
        for rule in strategy.dropped:
            text = f"Left out, as no process was found with it: {self._reason(rule)}"
            self._lines += [*comment_lines(text), f"# {self._rule(rule)}"]

    def _base(self, strategy: Strategy) -> None:
        name = self.names[strategy.base]
        if not strategy.groups:
            text = f"{name} is the base, and the other parts are added to it one at a time."
            line, advice = f"base({spell_name(name)})", "Delete the line to allow subassemblies."
        else:
            apart = {part for group in strategy.groups for part in bits(group.parts)}
            later = [n for at, n in enumerate(self.names) if at not in apart and n != name]
            text, advice = f"{name} is the base.", ""
            line = f"{spell_name(name)} -> {' and '.join(map(spell_name, later))}" * bool(later)
        if self.geometry.options.base is None:
            self._guess("base", [strategy.base], text, advice)
        else:
            self._lines += comment_lines(f"{text} {advice}")
        self._lines += [f"{self._label('start')}: {line}"] * bool(line)

    def _reason(self, rule: Rule) -> str:
        others = self._listed(rule.others, " or " if rule.either else " and ")
        return rule.reason.format(part=self.names[rule.part], others=others)

    def _rule(self, rule: Rule) -> str:
        name, joint = self.names[rule.part], " or " if rule.either else " and "
        others = joint.join([spell_name(self.names[other]) for other in rule.others])
        return f"{self._label(f'{name}-{rule.ending}')}: {others} -> {spell_name(name)}"

    def _label(self, wanted: str) -> str:
        label, number = wanted, 1
        while label in self._labels:
            number += 1
            label = f"{wanted}.{number}"
        self._labels.add(label)
        return spell_name(label)

    def _blocking(self) -> None:
        table, unlocker = self.geometry.table, self.geometry.unlocker
        for clash in unlocker.clashes:
            text = (
                f"{self._listed(bits(clash))} lock each other: there is no straight way in. Change "
                "the design, name a --unit, or delete a direction from a `blocked` line of theirs."
            )
            self._lines += comment_lines(text)
            if clash.bit_count() == 2:
                self._blocked((next(bits(clash)), clash.bit_length() - 1))
        for pair, freeing in sorted(unlocker.freed.items()):
            ways = " or ".join(self.declared.spelled(freeing.ways))
            moved, by = (self.names[part] for part in pair)
            depth = freeing.depth and self.assembly.length(freeing.depth)
            why = f"what is in the way is under {depth} deep" if depth else "one is elastic"
            advice = "That suits a thread, a snap fit or a spring. If not, take off the #:"
            self._guess("freed", pair, f"{moved} can pass {by} along {ways}, as {why}.", advice)
            self._lines.append(f"# {blocking_line(self.declared.blocking(pair, freeing.ways))}")
            self._blocked(pair)
        self._lines.append("")
        for pair in sorted(table.blocked):
            if pair not in unlocker.freed and (1 << pair[0] | 1 << pair[1]) not in unlocker.clashes:
                self._blocked(pair)

    def _blocked(self, pair: Pair) -> None:
        if ways := self.geometry.table.blocked[pair]:
            self._lines.append(blocking_line(self.declared.blocking(pair, ways)))
