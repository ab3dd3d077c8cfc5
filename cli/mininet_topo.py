"""`--custom FILE.py --topo NAME[,ARG...]`, as Mininet's `mn` has them."""

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..common.errors import InputError, MachineError, unknown
from ..routing.spec.user_code import blamed
from ..topologies.formats.tools.mininet import is_topo

_Topos = dict[str, Callable[..., Any]]


def scripts(custom: str | None) -> list[Path]:
    """One file, or several with commas between them."""
    if not custom:
        return []
    return [Path(name) for name in ([custom] if os.path.isfile(custom) else custom.split(","))]


def build_topo(custom: str | None, topo: str | None) -> Any:
    """Without `topo`, the script must define just one."""
    if find_spec("mininet") is None:
        raise MachineError(
            "--custom and --topo need Mininet, which is only for Linux (pip install mininet); "
            "elsewhere, use a file that `macroroute convert --topo NAME OUT.json` wrote on Linux"
        )
    from mininet.util import splitArgs

    with redirect_stdout(sys.stderr):  # standard output may be JSON
        listed, classes = _Topos(), _Topos()
        for script in scripts(custom):
            _run(script, listed, classes)
        name, arguments, keywords = splitArgs(topo or _only(listed or classes, custom))
        known = _built_in() | classes | listed
        if name not in known:
            raise unknown("topology", name, [*(listed or classes), *_built_in()])
        with blamed(f"the topology {name!r}"):
            built = known[name](*arguments, **keywords)
    if not is_topo(built):
        raise InputError(f"the topology {name!r} gave {type(built).__name__}, not a Mininet Topo")
    return built


def _run(script: Path, listed: _Topos, classes: _Topos) -> None:
    """Collect the script's dict `topos`, and the Topo classes that it defines."""
    from mininet.topo import Topo

    try:
        source = script.read_bytes()
    except OSError as error:
        raise InputError(f"--custom {script}: cannot read it: {error.strerror}") from None
    names: dict[str, Any] = {"__name__": "custom", "__file__": str(script)}
    sys.path.append(str(script.resolve().parent))  # for the modules beside it
    with blamed(f"--custom {script}"):
        exec(compile(source, script, "exec"), names)
        listed.update(names.get("topos", {}))
    for name, value in names.items():
        if isinstance(value, type) and issubclass(value, Topo) and value.__module__ == "custom":
            classes[name] = value


def _only(topos: _Topos, custom: str | None) -> str:
    if not topos:
        raise InputError(
            f"{custom} defines neither a dict `topos` nor a subclass of Topo; if it adds switches "
            "to a Mininet object, move those calls into the method `build` of a Topo"
        )
    if len(topos) > 1:
        raise InputError(f"{custom} has several topologies; give --topo {' or '.join(topos)}")
    return next(iter(topos))


def _built_in() -> _Topos:
    from mininet import topo, topolib

    return {
        "minimal": topo.MinimalTopo,
        "linear": topo.LinearTopo,
        "reversed": topo.SingleSwitchReversedTopo,
        "single": topo.SingleSwitchTopo,
        "tree": topolib.TreeTopo,
        "torus": topolib.TorusTopo,
    }
