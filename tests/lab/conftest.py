import pytest

from tests.lab.probes import is_clean


@pytest.fixture
def lab(shared):
    """The lab that a file's tests share, which each must leave clean. The file defines `shared`."""
    yield shared
    for connection in shared.status().connections:
        shared.disconnect(connection.id)
    assert is_clean(shared)
