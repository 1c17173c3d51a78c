import pytest

from tests.support.inputs import Input, Read


@pytest.fixture
def given(tmp_path):
    return Input(tmp_path)


@pytest.fixture
def read(tmp_path):
    def read_content(content, table="forecast", suffix=".csv", **settings):
        path = tmp_path / f"{table}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if table.startswith("component"):  # Else "B" would be a product, and not be bought.
            settings.setdefault("known", ())
        return Read(path, table, **settings)

    return read_content
