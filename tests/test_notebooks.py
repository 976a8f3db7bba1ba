"""Every notebook runs from top to bottom."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from symq.derivation import BUNDLED

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))

# Run before a notebook's own cells: the check is made on each figure as it is displayed.
LABELS_CHECK = """
import matplotlib.figure

unlabelled, save = [], matplotlib.figure.Figure.savefig

def checked_save(figure, *arguments, **options):
    for axes in figure.axes:
        across = any(other.get_xlabel() for other in axes.get_shared_x_axes().get_siblings(axes))
        up = any(other.get_ylabel() for other in axes.get_shared_y_axes().get_siblings(axes))
        if axes.axison and axes.get_label() != "<colorbar>" and not (across and up):
            unlabelled.append(axes.get_title())
    return save(figure, *arguments, **options)

matplotlib.figure.Figure.savefig = checked_save
"""


def test_there_is_a_tour_and_a_notebook_for_each_paper():
    assert {file.stem for file in NOTEBOOKS} >= {"tour", *BUNDLED}


@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_a_notebook_runs_and_draws_figures_with_labelled_axes(file, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(file, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "notebooks are kept without outputs"
    before, after = map(nbformat.v4.new_code_cell, (LABELS_CHECK, "assert not unlabelled, unlabelled"))
    notebook.cells = [before, *notebook.cells, after]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output.output_type == "error" for output in outputs)
