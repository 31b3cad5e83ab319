"""`ask --interactive`: the questions one by one, with each answer saved at once."""

from __future__ import annotations

import argparse
import os
import sys
from contextlib import suppress
from typing import Any

import cpplan
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.wording import printable
from cpplan.cli.output import ANSWER, end_watch, new_notes, warn_of, write
from cpplan.domain.formula import Arc
from cpplan.domain.line.evidence import OrderAnswer
from cpplan.domain.problem import Problem
from cpplan.formats.records.answers import (
    check_answers_path,
    is_only_answers,
    read_answers,
    write_answers,
)
from cpplan.results.plant.records import Question, Questions
from cpplan.views.text import terminal
from cpplan.views.text.plant.records import gain_text, standing_text

_REPLIES = {"y": "yes", "n": "no", "s": "skip", "u": "undo", "q": "quit"}
_PROMPT = "[y]es it must, [n]o it need not, [s]kip, [u]ndo, [q]uit: "


def interview(args: argparse.Namespace, problem: Problem, keywords: dict[str, Any]) -> int:
    """Go on until the user quits, `--limit` is reached, or no question is left."""
    _refuse_unfit(args)
    end_watch()
    session = _Session(args, problem, keywords)
    with suppress(EOFError, KeyboardInterrupt):
        while session.one_round():
            pass
    count = terminal.counted(len(session.answers), "answer")
    _say(["", printable(f"{args.output} has {count}. Give it to `cpplan learn` as --answers.")])
    return ANSWER


def _refuse_unfit(args: argparse.Namespace) -> None:
    if not (sys.stdin and sys.stdin.isatty()) or args.json:
        hint = "Leave it out, and fill in the table that -o writes."
        raise InputError("--interactive needs a terminal, and has no --json", hint=hint)
    if args.time_limit is not None or (args.most is not None and args.most < 1):
        hint = "Leave out --time-limit, and give --limit at least 1."
        raise InputError("--interactive ends when you quit, or after --limit questions", hint=hint)
    if not args.output:
        hint = "Give -o answers.csv. If that file has answers already, they are kept."
        raise InputError("--interactive needs a file to save the answers in", hint=hint)


def _say(lines: list[str]) -> None:
    write("\n".join(lines) + "\n", flush=True)


class _Session:
    """The output is the session's own file: its earlier answers are read, and written again."""

    def __init__(
        self, args: argparse.Namespace, problem: Problem, keywords: dict[str, Any]
    ) -> None:
        self.args, self.problem, self.keywords = args, problem, keywords
        own = [args.output] if os.path.isfile(args.output) else []
        if own and not is_only_answers(args.output):
            hint = "Give it as --answers, and choose another name for the output."
            message = "this file holds more than a table of answers"
            raise InputError(message, source=args.output, hint=hint)
        read = read_answers(args.problem, [*args.answers, *own])
        inputs = [*args.records, args.settings, args.staff]
        check_answers_path(args.problem, args.output, inputs, read)
        self.answers = [each for each in read if each.needed is not None]
        self.open = [each for each in read if each.needed is None]
        self.earlier, self.skipped = len(self.answers), list[Arc]()
        self.standing: list[str] = []
        self.noted: set[str] = set()
        self._save()

    def one_round(self) -> bool:
        """Ask until a reply calls for new questions. Say whether to go on."""
        asked = cpplan.ask(
            self.problem,
            self.args.records,
            answers={each[:2]: each.needed for each in self.answers},
            skip=self.skipped,
            threads=self.args.threads,
            seed=self.args.seed,
            **self.keywords,
        )
        Budget.current().report("")  # A line of progress would be drawn over the prompt.
        warn_of([n for n in new_notes(asked, self.args.problem) if n not in self.noted])
        warn_of([n for n in asked.warnings if n not in (*self.noted, *self.args.problem.notes)])
        self.noted.update(asked.notes)
        if (standing := standing_text(self.args.problem, asked)) != self.standing:
            _say(["", *standing])
            self.standing = standing
        if asked.stopped or not asked.questions or self._is_at_limit():
            return False
        for question in asked.questions:
            is_same_line = question.value == asked.questions[0].value
            if not is_same_line or self._is_at_limit():
                break
            if (reply := self._reply(asked, question)) != "no":
                return reply != "quit"
        return True

    def _is_at_limit(self) -> bool:
        given = len(self.answers) - self.earlier + len(self.skipped)
        return self.args.most is not None and given >= self.args.most

    def _reply(self, asked: Questions, question: Question) -> str:
        _say(["", terminal.styled(gain_text(asked, question), "quiet")])
        _say(terminal.paragraph(question.text))
        reply, pair = "", (question.before, question.after)
        while reply not in _REPLIES.values():
            typed = input(_PROMPT).strip().lower()
            reply = _REPLIES.get(typed, typed)
        if reply in ("yes", "no"):
            remarks = next((each.remarks for each in self.open if each[:2] == pair), {})
            self.answers.append(OrderAnswer(*pair, reply == "yes", remarks=remarks))
        elif reply == "skip":
            self.skipped.append(pair)
        elif reply == "undo" and len(self.answers) > self.earlier:
            self.answers.pop()
        self._save()
        return reply

    def _save(self) -> None:
        answered = {each[:2] for each in self.answers}
        rows = [*self.answers, *[each for each in self.open if each[:2] not in answered]]
        write_answers(self.args.problem, rows, {}, self.args.output)
