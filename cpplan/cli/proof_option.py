"""The flag `--proof`, for every command that writes a proof."""

from __future__ import annotations

import argparse


def add_proof(parser: argparse.ArgumentParser, of: str = "`optimal` or `infeasible`") -> None:
    about = f"write evidence for {of} to this folder, and have it checked"
    parser.add_argument("--proof", metavar="DIR", help=about)
