from types import SimpleNamespace

from tasks.runs import monitoring
from tasks.trials import findings
from tasks.trials.tables import Table


def test_the_artifact_opens_with_the_conclusion_and_keeps_names_as_text(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr(monitoring, "under_prefect", lambda: True)
    monkeypatch.setattr(
        "prefect.artifacts.create_markdown_artifact", lambda text, **_: made.append(text)
    )
    monkeypatch.setattr(findings, "write_page", lambda path, *_, **__: path.touch())
    folder = SimpleNamespace(root=tmp_path, private=tmp_path, published=None)
    prepared = SimpleNamespace(run=SimpleNamespace(id="r", folder=folder), problem=None)
    money = Table("Money", "", ["Scenario", "= Money"], [["<b>", "5"]])
    found = findings.Findings(["<b> wins."], [money], [], [], {"<b>": "All sites closed"})

    findings.report_trial(prepared, tmp_path / "scenarios.html", "Title", None, found)

    assert [line for line in made[0].splitlines() if line and ":--" not in line] == [
        "| Conclusion |",
        "| &#60;b&#62; wins. |",
        "| Scenario | What it changes |",
        "| &#60;b&#62; | All sites closed |",
        "| Money | = Money |",
        "| &#60;b&#62; | 5 |",
    ]
