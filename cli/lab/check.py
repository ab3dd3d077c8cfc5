from typer import Exit

from ..flags import JsonFlag
from ..output import show, show_json, show_table
from .naming import DEFAULT_NAME, LabName


def command(name: LabName = DEFAULT_NAME, json: JsonFlag = False) -> None:
    """Say whether a lab can run here, and how to mend what is missing."""
    from ...lab.requirements import requirements

    needs = requirements()
    ready = all(need.met or need.only_for for need in needs)
    if json:
        show_json({"ready": ready, "requirements": [need._asdict() for need in needs]})
    else:
        rows = []
        for need in needs:
            lack = f"missing, for {need.only_for}" if need.only_for else "MISSING"
            rows.append((need.name, "ok", "") if need.met else (need.name, lack, need.mend))
        show_table(("requirement", "state", "to mend it"), rows)
        show("\nA lab can run here." if ready else "\nA lab cannot run here; `route` still can.")
    raise Exit(0 if ready else 3)
