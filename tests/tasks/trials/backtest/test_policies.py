from tasks.settings import Settings
from tasks.trials.backtest.policies import Choice, policies_explained


def test_textbook_is_explained_with_the_method_that_it_plans_by():
    settings = Settings(lot_sizing="vnd_obj", scheduling="grasp")

    found = policies_explained([Choice("textbook", {"scheduling": "grasp"}, settings, "textbook")])

    assert list(found) == ["vnd_obj", "grasp", "textbook"]
    assert found["textbook"].startswith("Plans as vnd_obj does, but with the usual formula")
