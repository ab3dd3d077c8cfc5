from ..flags import grouped
from ..serve import ServeFlags
from .naming import DEFAULT_NAME, LabName, attach


@grouped
def command(*, page: ServeFlags, name: LabName = DEFAULT_NAME) -> None:
    """Open the running lab in a browser.

    It is the page of `serve`, with measured link use and a ping button. The lab stays up after it.

    Example: macroroute lab serve --port 8000
    """
    page.serve(attach(name))
