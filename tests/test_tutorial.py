"""Follows docs/tutorial.md: saves its files, runs its commands, and compares what it shows."""

import re
import shlex

from tests.support.checkout import ROOT
from tests.support.commands import invoke
from tests.support.remembered_checks import remembered_checks
from tests.support.small_grocer import column

BLOCK = r"(?:(Save as|This writes) `(\S+)`:\n\n)?```(\w+)\n(.*?)```"


def test_the_tutorial_does_what_it_says(tmp_path, monkeypatch, solver):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "input").mkdir()
    blocks = re.findall(BLOCK, (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL)
    for verb, file, language, text in blocks:
        if verb == "Save as":
            (tmp_path / file).write_text(text)
        elif verb:
            assert (tmp_path / file).read_text() == text
        elif language == "sh":
            for _, *arguments in map(shlex.split, text.splitlines()):
                with remembered_checks():
                    result = invoke(*arguments)
                assert result.exit_code == 0, result.output
        else:
            shown = column(tmp_path / "out", "select instruction from latest_actions order by rank")
            assert shown == text.splitlines()
    assert len(column(tmp_path / "out", "select distinct first_week from runs")) == 3
