import pytest

from kdestudio.tables import read_table


@pytest.fixture
def saved(tmp_path):
    """saved(text or bytes) is the path of a file that holds it."""

    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    """read(text, **keywords) is its table, checked to come out the same from `reading`."""

    def read(content, **keywords):
        path = saved(content)
        table = read_table(path, **keywords)
        again = read_table(path, **table.reading.keywords())
        assert again.columns == table.columns
        for name in table.columns:
            assert again.numbers(name).tobytes() == table.numbers(name).tobytes()
        return table

    return read


@pytest.fixture
def accept():
    """accept(table, words) takes the offer whose label has those words."""

    def accept(table, words):
        (options,) = [options for label, options in table.offers if words in label]
        return read_table(table.path, **options.keywords())

    return accept
