"""Break the checks and the model's rules in small ways, with mutmut, and see that a test notices.

    python benchmarks/mutants/run.py [PART ...]

It works on a copy in build/mutants, where the folders are one package, as in an install. Verdicts
are kept there, so a later run tries only what an edit may have changed.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from typing import Any, NamedTuple

from mutmut.configuration import reset_config
from mutmut.mutation.data import SourceFileMutationData
from mutmut.mutation.diff_apply import get_diff_for_mutant
from mutmut.stats import status_by_exit_code
from mutmut.utils.file_utils import walk_mutatable_files
from mutmut.utils.format_utils import orig_function_and_class_names_from_key

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
ROOMS = ("nodes", "transport", "coordinator")
MEMORY_BYTES = 2 << 30
"""A mutant may loop and allocate."""

SETTINGS = """
[tool.mutmut]
source_paths = ["orientnet"]
only_mutate = {files}
also_copy = ["conftest.py", "examples"]
pytest_add_cli_args_test_selection = {tests}
pytest_add_cli_args = ["--tb=no", "--assert=plain", "-pno:cacheprovider"]
disable_mutation_types = ["string.lower", "string.upper"]  # "string.wrap" changes each string.
timeout_constant = 3.0
timeout_multiplier = 5.0
use_git_change_detection = false
"""


class Mutant(NamedTuple):
    file: str
    function: str
    change: str
    """The lines that it removes and adds. With no number in it, it outlasts edits nearby."""


def stage(folder: Path, part: dict[str, Any]) -> None:
    """Copy the project, and drop from mutmut's own copy what has since changed or gone."""
    for name in ("orientnet", "tests", "examples", "mutants/tests"):
        shutil.rmtree(folder / name, ignore_errors=True)
    ignore = shutil.ignore_patterns("__pycache__")
    links = shutil.ignore_patterns("__pycache__", *ROOMS)
    shutil.copytree(ROOT / "orientnet", folder / "orientnet", ignore=links)
    for room in ROOMS:
        shutil.copytree(ROOT / room, folder / "orientnet" / room, ignore=ignore)
    for name in ("tests", "examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=ignore)
    shutil.copy(HERE / "frames.py", folder / "conftest.py")
    for made in (folder / "mutants" / "orientnet").rglob("*.py"):
        if not (folder / made.relative_to(folder / "mutants")).exists():
            made.unlink()
    settings = SETTINGS.format(
        files=[f"orientnet/{file}" for file in part["files"]],
        tests=part["tests"],
    )
    (folder / "pyproject.toml").write_text((ROOT / "pyproject.toml").read_text() + settings)


def mutate(folder: Path) -> None:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment |= {"PYTHONHASHSEED": "0"}
    status = subprocess.call(
        [Path(sys.executable).with_name("mutmut"), "run", "--max-children", "1"],
        cwd=folder,
        env=environment,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES)),
    )
    if status:
        sys.exit(f"mutmut failed in {folder}; the tests must pass before anything is mutated")


def verdicts() -> Iterator[tuple[str, str, Mutant | None]]:
    """The file and status of each mutant, and what it is unless a test noticed it."""
    reset_config()
    for path in sorted(walk_mutatable_files()):
        file = path.relative_to("orientnet").as_posix()
        data = SourceFileMutationData(path=path)
        data.load()
        for name, code in data.exit_code_by_key.items():
            status, mutant = status_by_exit_code[code], None
            if status not in ("killed", "timeout"):
                function, cls = orig_function_and_class_names_from_key(name)
                lines = get_diff_for_mutant(name, path=path).splitlines()[2:]
                change = "\n".join(f"{x[0]} {x[1:].strip()}" for x in lines if x[0] in "+-")
                mutant = Mutant(file, f"{cls}.{function}" if cls else function, change)
            yield file, status, mutant


def equivalents() -> Counter[Mutant]:
    found: Counter[Mutant] = Counter()
    for file, entries in tomllib.loads((HERE / "equivalent.toml").read_text("utf-8")).items():
        for entry in entries:
            if not entry.get("why"):
                sys.exit(f"equivalent.toml gives no `why` for {entry['function']} in {file}")
            found.update(Mutant(file, entry["function"], c.strip()) for c in entry["changes"])
    return found


def judge(folder: Path) -> bool:
    """Print the counts and each fault. One record excuses one mutant, and must be needed."""
    unused = equivalents()
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    with chdir(folder):
        for file, status, mutant in verdicts():
            if mutant and status == "survived" and unused[mutant]:
                unused[mutant] -= 1
                status = "equivalent"
            elif mutant:
                print(f"\n{status}: {file}, {mutant.function}\n{mutant.change}")
            counts[file][status] += 1
    stale = [mutant for mutant in +unused if mutant.file in counts]
    for mutant in stale:
        print(f"\nrecorded, but no survivor: {mutant.file}, {mutant.function}\n{mutant.change}")
    total = sum(counts.values(), Counter[str]())
    print()
    for file, count in [*counts.items(), ("all", total)]:
        print(
            f"{file}: {count.total()} mutants,",
            ", ".join(f"{n} {s}" for s, n in count.most_common()),
        )
    return bool(total) and not stale and total.keys() <= {"killed", "timeout", "equivalent"}


def main() -> None:
    parts = tomllib.loads((HERE / "parts.toml").read_text("utf-8"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    names = parser.parse_args().parts or list(parts)
    for name in set(names) - parts.keys():
        parser.error(f"there is no part {name!r}; choose from {', '.join(parts)}")
    passed = []
    for name in names:
        folder = ROOT / "build" / "mutants" / name
        stage(folder, parts[name])
        mutate(folder)
        passed.append(judge(folder))
    if not all(passed):
        sys.exit(
            "Add a test for each survivor, or bring benchmarks/mutants/equivalent.toml in line."
        )


if __name__ == "__main__":
    main()
