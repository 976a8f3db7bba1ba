"""Compiling LaTeX in tests."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest


def overfull_lines(source: str) -> list[str]:
    """What does not fit the page: overfull boxes, and formulas that had to be scaled down.

    Skips the test where pdflatex is absent, and fails it where the document does not compile.
    """
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "paper.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
        run = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=300)
    log = run.stdout.decode("latin-1")
    assert run.returncode == 0, f"pdflatex failed:\n{log[-1500:]}"
    return re.findall(r"^(?:Overfull|symq: scaled).*", log, re.MULTILINE)
