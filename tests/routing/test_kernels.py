"""The kernels' cache on disk, seen from fresh processes."""

import os
import subprocess
import sys

import pytest

HEAD = "from macroroute.routing.kernels import inner, kernel\n"
FILES = {
    "top.py": HEAD + "from . import middle\n@kernel\ndef answer(): return middle.forward()\n",
    "middle.py": HEAD
    + "from .bottom import one\nfrom .constants import TEN\n"
    + "@inner\ndef forward(): return one() + TEN\n",
    "bottom.py": HEAD + "@inner\ndef one(): return 1\n",
    "constants.py": "TEN = 10\n",
}
KEPT = "compiling the search kernels, which takes some seconds; later runs load them from disk\n"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "toy"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def run(package):
    """The kernel's result, and what was said on the way."""
    environment = os.environ | {"XDG_CACHE_HOME": str(package.parent / "cache")}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-B", "-c", "from toy.top import answer; print(answer())"]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True
    )
    return int(done.stdout), done.stderr


def test_a_change_in_any_file_that_is_compiled_in_is_noticed(package):
    assert run(package) == (11, KEPT)
    assert run(package) == (11, "")
    (package / "bottom.py").write_text(FILES["bottom.py"].replace("1", "2"))
    assert run(package) == (12, KEPT)
    (package / "constants.py").write_text("TEN = 20\n")
    assert run(package) == (22, KEPT)


def test_a_damaged_cache_is_replaced(package):
    run(package)
    [index] = package.glob("__pycache__/*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert run(package) == (11, KEPT)
    assert run(package) == (11, "")


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is elsewhere")
def test_an_unwritable_installation(package):
    # A file in the folder's place stops root too, which permissions would not.
    for blocked in package / "__pycache__", package.parent / "cache":
        blocked.touch()
    result, said = run(package)
    assert result == 11
    assert "set NUMBA_CACHE_DIR" in said
    (package.parent / "cache").unlink()
    assert run(package) == (11, KEPT)
    assert list(package.parent.glob("cache/**/*.nbc"))
