"""A scenario file on a small network."""

import pytest

# From s to t by a and b, or for more by c, or round the link from b to t by d.
NETWORK = """source,target,cost,delay,bandwidth,source_domain,target_domain,srlg
s,a,1,20,10,x,x,
a,b,1,20,10,x,x,7
b,t,1,10,10,x,x,
s,c,2,30,10,x,x,
c,t,2,30,10,x,x,
b,d,3,5,10,x,x,
d,t,3,5,10,x,x,
"""


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenario")

    def write(*events, head=""):
        (folder / "net.csv").write_text(NETWORK)
        lines = "".join(f"  - {{{event}}}\n" for event in events)
        (folder / "s.yaml").write_text(
            f"format_version: 1\nnetwork: net.csv\n{head}events:\n{lines}"
        )
        return folder / "s.yaml"

    return write
