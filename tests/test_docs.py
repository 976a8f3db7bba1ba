"""The examples of the README and of docs/ are run, a page at a time, in a temporary folder.

- A `python` block is executed, or is a doctest if it has `>>>`. The blocks of a page share their names.
- One that starts with a comment such as `# mm1.py` is also saved under that name, as is a `latex` block
  that starts with `% paper.tex`.
- In a `console` block each `$ symq ...` is run and must print the lines below it; `...` stands for anything.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from symq.cli import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def examples(page):
    text = page.read_text(encoding="utf-8")
    blocks = [(match[1], match[2], text.count("\n", 0, match.start(2))) for match in BLOCK.finditer(text)]
    return [block for block in blocks if block[0] in ("python", "console", "latex")]


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_the_examples_do_what_the_page_says(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    names = {"__name__": "__main__"}
    for language, code, line in examples(page):
        if file := re.match(r"[#%] ([\w-]+\.(?:py|tex))\b", code):
            Path(file[1]).write_text(code, encoding="utf-8")
        if language == "console":
            run_commands(code, capfd)
        elif language == "python" and ">>>" in code:
            test = doctest.DocTestParser().get_doctest(code, names, name(page), str(page), line)
            complaints = []
            doctest.DocTestRunner(optionflags=LENIENT).run(test, out=complaints.append, clear_globs=False)
            assert not complaints, "".join(complaints)
            names = test.globs
        elif language == "python":
            exec(compile("\n" * line + code, str(page), "exec"), names)


def run_commands(block, capfd):
    for command, expected in re.findall(r"^\$ symq (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        capfd.readouterr()
        status = run(shlex.split(command, comments=True))
        out, err = capfd.readouterr()
        printed = re.sub(r"^\w+ing \S+(: \d+/\d+| \(\d+ of \d+\))\n", "", err, flags=re.MULTILINE) + out
        assert status != 2 or expected.startswith("symq:"), f"symq {command}\n{err}"
        if expected.strip():
            assert doctest.OutputChecker().check_output(expected, printed, LENIENT), (
                f"symq {command}\n{printed}"
            )


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_that_exist(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
