"""Run the notebooks that regenerate figures and tables, and gather their scorecards."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat

from mgcore.bundle import NOTEBOOKS
from mgcore.errors import InputError
from mgcore.execute import execute


def notebooks(names: Sequence[str] = ()) -> list[Path]:
    """The notebooks with these names, such as ``aswan`` or ``aswan_qobo``; with none, all."""
    known = sorted(path for path in NOTEBOOKS.glob("*.ipynb") if path.stem != "size_your_site")
    chosen = []
    for name in names:
        stem = name.removesuffix(".ipynb")
        found = [path for path in known if f"{path.stem}_".startswith(f"{stem}_")]
        if len(found) != 1:
            choices = ", ".join(path.stem for path in known)
            raise InputError(f"there is no notebook {name!r}; choose from {choices}")
        chosen += found
    return list(dict.fromkeys(chosen)) or known


def reproduce(
    chosen: Sequence[Path], out: Path, parameters: Mapping[str, Any], *, in_place: bool = False
) -> list[str]:
    """Fill ``out/<notebook>/`` for each notebook, and return the names of those that failed.

    A notebook's files replace earlier ones only once it has run to its end. The executed notebook
    goes beside them, or over its source if ``in_place``.
    """
    if "output_dir" in parameters:
        raise InputError("give the output folder with --out, not as a parameter")
    out.mkdir(parents=True, exist_ok=True)
    failed = []
    for notebook in chosen:
        print(f"{notebook.stem} ...", end=" ", flush=True)
        started, folder = time.perf_counter(), out / notebook.stem
        try:
            with _staging(out) as staging:
                executed = execute(notebook, parameters)
                folder.mkdir(exist_ok=True)
                for file in (staging / notebook.stem).glob("*"):
                    file.replace(folder / file.name)
                nbformat.write(executed, staging / notebook.name)
                shutil.move(
                    staging / notebook.name, notebook if in_place else folder / notebook.name
                )
        except Exception as error:  # also a kernel that died; the other notebooks still run
            print("FAILED", flush=True)
            print(f"mgcore: {notebook.stem}: {error}", file=sys.stderr)
            failed.append(notebook.stem)
        else:
            print(f"done in {time.perf_counter() - started:.0f} s")
    _gather_scorecards(out)
    return failed


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A scratch output folder, named in the environment so that no notebook records its path."""
    before = os.environ.get("MGCORE_OUTPUT_DIR")
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as folder:
        os.environ["MGCORE_OUTPUT_DIR"] = str(Path(folder).resolve())
        try:
            yield Path(folder)
        finally:
            del os.environ["MGCORE_OUTPUT_DIR"]
            if before is not None:
                os.environ["MGCORE_OUTPUT_DIR"] = before


def _gather_scorecards(out: Path) -> None:
    cards = [path.read_bytes().splitlines(True) for path in sorted(out.glob("*/scorecard.csv"))]
    if cards:
        rows = [row for card in cards for row in card[1:]]
        (out / "scorecard.csv").write_bytes(b"".join([cards[0][0], *rows]))
