"""The `qffnn` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from qffnn._commands.chapters import write_chapters
from qffnn._commands.grade import grade
from qffnn._marking.runner import SECONDS
from qffnn._runtime.terminal import quoted, spell_out_missing_letters, spelled
from qffnn.datasets import load_mnist
from qffnn.experiments import Reproduction, reproduce_iris, reproduce_mnist


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    spell_out_missing_letters()
    command = list(sys.argv[1:] if argv is None else argv)
    arguments = _parser(command).parse_args(command)
    try:
        arguments.run(arguments)
    except (OSError, ValueError, RuntimeError) as error:
        print(f"qffnn: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser(command: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qffnn", description="Quantum algorithms for feedforward neural networks."
    )
    parser.add_argument("--version", action="version", version=f"qffnn {version('qffnn')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "write the book's notebooks into a folder, never overwriting a file"
    chapters = commands.add_parser("chapters", help=about, description=about)
    chapters.add_argument("folder", type=Path, metavar="DIR", help="created if it is missing")
    chapters.add_argument(
        "--no-solutions", action="store_true", help="leave the solutions out, for a handout"
    )
    chapters.set_defaults(run=_chapters)

    about = "mark saved answers and chapter notebooks with the book's checkers"
    warning = "It runs the students' code with your rights, and is no sandbox."
    grading = commands.add_parser("grade", help=about, description=about, epilog=warning)
    option = grading.add_argument
    option("files", nargs="+", type=Path, metavar="FILES", help="files, folders or zips of them")
    option("--by-student", action="store_true", help="a row for each student, not for each file")
    option("--csv", type=Path, metavar="FILE", help="write the table here, instead of printing it")
    option("--feedback", type=Path, metavar="DIR", help="write each student's verdicts here")
    option("--exercises", metavar="LIST", help="exercises or chapters, as in 1.1,4,B (default all)")
    option("--seed", type=int, default=0, help="chooses the checkers' inputs (default 0)")
    option("--timeout", type=float, default=SECONDS, help=f"seconds an answer (default {SECONDS})")
    option("--jobs", type=int, default=-1, help="answers at a time (default: one for each core)")
    grading.set_defaults(run=lambda arguments: grade(arguments, command))

    about = "train the paper's networks, and print our table beside the paper's"
    reproduce = commands.add_parser("reproduce", help=about, description=about)
    tables = reproduce.add_subparsers(required=True)
    for name, about, seeds, run in [
        ("iris", "Table II: Gaussian and RIPE noise on Iris", 5, _iris),
        ("mnist", "Table I: Gaussian noise on MNIST", 1, _mnist),
    ]:
        table = tables.add_parser(name, help=about, description=about)
        table.add_argument(
            "--seeds", type=int, default=seeds, help=f"runs a cell (default {seeds})"
        )
        table.add_argument("--jobs", type=int, default=-1, help="processes (default: all cores)")
        table.add_argument("--quiet", action="store_true", help="show no progress bar")
        table.set_defaults(run=run)
    tables.choices["mnist"].add_argument(
        "--folder", type=Path, help="read MNIST's four IDX files from here, instead of the cache"
    )
    tables.choices["mnist"].add_argument(
        "--split", metavar="NAME", help="which data set, if the folder holds several, as EMNIST's"
    )
    return parser


def _chapters(arguments: argparse.Namespace) -> None:
    written, kept = write_chapters(arguments.folder, solutions=not arguments.no_solutions)
    print(f"Wrote {len(written)} file(s) to {arguments.folder}")
    for name in kept:
        print(f"Kept your {name}, which differs from the book's")
    if kept and arguments.no_solutions:
        print("What was kept may hold solutions. For a handout, give an empty folder")
    if not all(map(find_spec, ["jupyterlab", "qiskit_aer", "qiskit_ibm_runtime"])):
        print("They need qffnn's extras: install it again, with [lab,ibm] after its name")
    print(f"Open them with: jupyter lab {quoted(str(arguments.folder))}")


def _iris(arguments: argparse.Namespace) -> None:
    result = reproduce_iris(arguments.seeds, arguments.jobs, not arguments.quiet)
    _print_table("Iris: test flowers correct out of 30", result, arguments.seeds)


def _mnist(arguments: argparse.Namespace) -> None:
    # A fully connected network does not care which way up its images are.
    data = load_mnist(arguments.folder, split=arguments.split, transpose=False)
    result = reproduce_mnist(data, arguments.seeds, arguments.jobs, not arguments.quiet)
    source = f"IDX files in {arguments.folder}" if arguments.folder else "MNIST"
    _print_table(f"{source}: test accuracy in percent", result, arguments.seeds)


def _print_table(title: str, result: Reproduction, seeds: int) -> None:
    print(f"{title}, and R factors. Ours is the mean of {seeds} run(s).\n")
    # Spelling first keeps the columns in line.
    print(result.formatted().rename(index=spelled, columns=spelled).map(spelled).to_string())
    print("\nThe R factors depend on the input scale and the start, which the paper does not give.")
