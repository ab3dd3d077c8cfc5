import pytest

from macroroute.topologies.formats import load


@pytest.fixture
def write(tmp_path):
    """Save text as UTF-8, or bytes as they are, and give the file's path."""

    def save(content, name="network"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(write):
    """Load a network from text. By default no suffix gives its format away."""
    return lambda content, name="network", **options: load(write(content, name), **options)
