"""Run a notebook through papermill, leaving nothing in it that belongs to one machine or moment."""

import logging
import sys
import tempfile
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.exceptions import PapermillExecutionError

from mgcore.errors import InputError

INJECTED = "injected-parameters"


class NotebookError(RuntimeError):
    """A cell raised something other than an ``InputError``."""


class _ThisPython(KernelSpecManager):
    """Starts the kernel in the running interpreter, whatever ``python3`` kernel the user has."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        quiet = "--IPKernelApp.log_level=CRITICAL"
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", quiet]
        return KernelSpec(argv=command, language="python", display_name="Python 3")


class _Kernels(AsyncKernelManager):
    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=_ThisPython(), **options)


def execute(notebook: Path, parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    """The executed ``notebook``, run in the current folder with plain-valued ``parameters``."""
    known = papermill.inspect_notebook(str(notebook))
    for name in parameters.keys() - known.keys():
        hint = "".join(f"; did you mean {close}?" for close in get_close_matches(name, known, 1))
        raise InputError(f"{notebook.name} has no parameter {name!r}{hint}")

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as scratch:
        source = nbformat.read(notebook, as_version=4)
        _inject(source, parameters)
        prepared = Path(scratch, notebook.name)
        nbformat.write(source, prepared)
        try:
            result = papermill.execute_notebook(
                prepared,
                None,
                kernel_name="python3",
                progress_bar=False,
                kernel_manager_class=_Kernels,
            )
        except PapermillExecutionError as error:
            if error.ename == InputError.__name__:
                raise InputError(error.evalue) from None
            where = f"{notebook.name}, cell [{error.exec_count}]"
            raise NotebookError(f"{where}: {error.ename}: {error.evalue}") from error
    _strip(result)
    return result


def _inject(notebook: nbformat.NotebookNode, parameters: Mapping[str, Any]) -> None:
    """Add the parameters as Python literals, so that any text stays text."""
    notebook.cells = [cell for cell in notebook.cells if INJECTED not in _tags(cell)]
    if parameters:
        lines = [f"{name} = {value!r}" for name, value in parameters.items()]
        cell = nbformat.v4.new_code_cell("\n".join(lines), id=INJECTED)
        cell.metadata["tags"] = [INJECTED]
        position = [n for n, cell in enumerate(notebook.cells) if "parameters" in _tags(cell)]
        notebook.cells.insert(position[0] + 1, cell)


def _strip(notebook: nbformat.NotebookNode) -> None:
    """Drop run times, versions and stderr (progress bars, warnings with paths)."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": kernel, "language_info": {"name": "python"}}
    )
    for cell in notebook.cells:
        cell.metadata = nbformat.from_dict({"tags": _tags(cell)} if _tags(cell) else {})
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]


def _tags(cell: nbformat.NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])
