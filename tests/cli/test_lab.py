"""The `lab` commands and the demo, as a user types them."""

import json
import logging
import os
import re
import signal
import subprocess
import sys

import pytest

import macroroute
from macroroute.cli.app import main
from macroroute.lab import Lab
from macroroute.lab.client.calling import running
from tests.lab.probes import diamond, fresh_name
from tests.replay.recordings import data_in

LAB = [sys.executable, "-m", "macroroute", "lab"]


@pytest.fixture
def quick(tmp_path, monkeypatch, capsys):
    """As `cli`, but in this process, which saves a second of imports each time."""
    monkeypatch.chdir(tmp_path)
    notices = logging.getLogger("macroroute")
    monkeypatch.setattr(notices, "handlers", [])
    level = notices.level

    def run(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["macroroute", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        notices.handlers.clear()
        notices.setLevel(level)
        out, err = capsys.readouterr()
        assert ending.value.code == code, out + err
        return subprocess.CompletedProcess(arguments, code, out, err)

    return run


@pytest.fixture
def name(tmp_path, quick, monkeypatch):
    macroroute.write(diamond(bandwidth=20), tmp_path / "net.json")
    monkeypatch.setenv("MACROROUTE_LAB", chosen := fresh_name())
    assert json.loads(quick("lab", "up", "net.json", "--json").stdout)["nodes"] == 5
    (tmp_path / "net.json").unlink()  # a lab goes by its own record
    yield chosen
    assert "is down" in quick("lab", "down").stdout


@pytest.mark.lab
def test_connect_capture_fail_and_replay(name, cli, quick, tmp_path):
    asked = ["s", "t", "--max", "delay=9", "--bandwidth", 5, "--protect", "--replay", "a.html"]
    made = json.loads(quick("lab", "connect", *asked, "--json").stdout)
    assert made.keys() >= {"status", "metrics", "waves", "alternatives", "source_ip"}
    command = [*LAB, "capture", "s", "a", "-w", "seen.pcap"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as capture:
        assert b"Capturing" in capture.stderr.readline()
        cli("lab", "exec", "s", "--", "ping", "-c", 1, made["target_ip"])
        capture.send_signal(signal.SIGINT)
        assert b"frames captured" in capture.communicate()[1]
    assert capture.returncode == 0
    with (tmp_path / "seen.pcap").open("rb") as pcap:
        lines = subprocess.check_output(["tcpdump", "-nr", "-", "mpls"], stdin=pcap, text=True)
    assert f"(label {made['labels'][0]['out'][0]}," in lines
    assert f"{made['source_ip']} > {made['target_ip']}: ICMP echo request" in lines

    assert re.search(r"1 +up, protected .* 5 +1 +1 +0 +s a t", quick("lab", "status").stdout)
    assert "moved to its backup" in quick("lab", "fail", "s", "a").stdout
    quick("lab", "replay", made["id"], "-o", "b.html")
    assert '"by":"backup"' in data_in(tmp_path / "b.html")
    assert '"by":"backup"' not in data_in(tmp_path / "a.html")
    assert json.loads(quick("lab", "restore", "a", "s", "--json").stdout) == {"recoveries": []}
    quick("lab", "disconnect", made["id"])
    assert json.loads(quick("lab", "status", "--json").stdout)["tables"] == []


@pytest.mark.lab
def test_mistakes_get_one_line_and_the_shell_has_our_verbs(name, cli, quick, tmp_path):
    assert "delay" in quick("lab", "connect", "s", "t", "--max", "delay=1", code=1).stdout
    for words, message in [
        (["connect", "s", "T"], "did you mean 't'"),
        (["disconnect", 7], "unknown connection '7'"),
        (["fail", "s", "t"], "no link joins"),
        (["replay", 7, "-o", "x.html"], "no recording"),
    ]:
        (line,) = quick("lab", *words, code=2).stderr.splitlines()
        assert message in line
    cli("lab", "exec", "s", "--", "sh", "-c", "exit 7", code=7)
    resource = pytest.importorskip("resource")
    lines = ["routers", "iperf h1 h3", "connect s t", "link s1 s2 down", "h1 ping -c1 h3", "list"]
    lines += ["py net.iperf([h1, h3], seconds=1)", "sh ovs-ofctl dump-flows s1", "sh ulimit -n"]
    shell = subprocess.run(
        ["sh", "-c", 'ulimit -Sn 200; "$@"', "sh", *LAB, "shell"],
        input="\n".join([*lines, "exit\n"]),
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | {"HOME": str(tmp_path)},  # for Mininet's history file
    )
    assert "connection 2 is up" in shell.stdout
    assert name in shell.stdout
    assert "push_mpls" in shell.stdout
    assert f"{resource.getrlimit(resource.RLIMIT_NOFILE)[1]}\n" in shell.stdout
    for words in ("first: connect s t", "1 received", "Mbits/sec"):
        assert words in shell.stderr
    assert Lab.attach(name).status().failed == ["link s -- a"]


@pytest.mark.lab
def test_the_demo_shows_on_the_wire_what_the_agents_set_up(cli, tmp_path):
    others = set(running())
    shown = cli("demo").stdout
    rows = re.findall(r"^\S+ > \S+ +(\[.*?\]) +(\[.*?\])", shown, re.MULTILINE)
    assert len(rows) == 11
    assert all(planned == captured for planned, captured in rows)
    assert " 0% packet loss" in shown
    assert (tmp_path / "macroroute-demo.html").exists()
    assert {name for name in running() if name.startswith("demo-")} <= others


@pytest.fixture
def no_switches(tmp_path, monkeypatch):
    """Each command is run on a machine that seems to lack Open vSwitch."""
    (tmp_path / "sitecustomize.py").write_text(
        "import shutil\n"
        "which = shutil.which\n"
        "shutil.which = lambda name, **k: None if 'ovs' in name else which(name, **k)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Linux itself is what is missing")
def test_without_open_vswitch_the_remedy_is_named_and_the_demo_simulates(
    no_switches, cli, tmp_path
):
    remedy = "apt-get install --no-install-recommends openvswitch-switch"
    assert remedy in cli("lab", "check", code=3).stdout
    macroroute.write(diamond(), tmp_path / "net.json")
    assert remedy in cli("lab", "up", "net.json", "--name", fresh_name(), code=3).stderr
    demo = cli("demo")
    (notice,) = demo.stderr.splitlines()
    assert "simulated" in notice
    assert remedy in notice
    assert re.search(r"7\.2 > 7\.8 +\[\d+ \d+\]", demo.stdout)
    assert (tmp_path / "macroroute-demo.html").exists()
    typed = f"exec {demo.stdout.splitlines()[-1]}"
    with subprocess.Popen(typed, shell=True, cwd=tmp_path, stdout=subprocess.PIPE) as server:
        url = server.stdout.readline()
        server.kill()
    assert url.startswith(b"http://127.0.0.1:")


def test_a_labs_name_cannot_leave_its_folder(quick):
    assert "a lab's name" in quick("lab", "down", "--name", "../etc", code=2).stderr
