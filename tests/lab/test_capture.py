"""A capture holds what crossed the link, and people and Wireshark can read it."""

import signal
import subprocess
import sys
import time

import pytest

import macroroute
from macroroute.agents.search.transit import Cross
from macroroute.agents.transports.wire import Parcel
from macroroute.cli.lab.capture import command as capture_command
from macroroute.lab import Lab
from macroroute.lab.network.capture import PCAP_HEADER
from macroroute.lab.wire.dissector import dissector
from macroroute.lab.wire.frames import Listener
from macroroute.lab.wire.words import Narrator
from macroroute.routing.macro.efm import Vector
from tests.lab.probes import graph, link_socket, passes

pytestmark = pytest.mark.lab


class Postcard(macroroute.Wave):
    """Long enough to need several frames."""

    greeting: str
    source: int = 1
    padding: str = "x" * 3000

    def run(self, place):
        if place.router == "a":
            place.send(place.links[0], Postcard("hello from a"))


@pytest.fixture(scope="module")
def lab():
    links = [("a", "b", {"cost": 7, "delay": 2.5}), ("b", "c")]
    with Lab(graph(links, dict.fromkeys("abc", "one"))) as running:
        yield running


def test_frames_sent_the_moment_a_capture_begins_are_all_kept_with_their_own_times(lab):
    frames = [bytes(12) + b"\x88\xb7" + number.to_bytes(46) for number in range(20)]
    with link_socket(lab) as sender:
        for _ in range(3):
            time.sleep(0.1)  # for the kernel to stop stamping frames, if it is going to
            with lab.capture("a", "b") as capture:
                for frame in frames:
                    sender.sendto(frame, ("s1-eth2", 0))
                sent = time.time()
            ours = [frame for frame in capture.frames if frame.data[12:14] == b"\x88\xb7"]
            assert sorted(frame.data for frame in ours) == frames
            assert ours[-1].time <= sent


def test_a_pipe_gets_the_header_before_any_frame(lab):
    command = [sys.executable, "-m", "macroroute", "lab", "capture", "b", "c", "-w", "-"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*command, "--name", lab.name, "--seconds", "60"], **pipes) as capture:
        assert capture.stdout.read(len(PCAP_HEADER)) == PCAP_HEADER
        assert capture.poll() is None
        capture.terminate()


def test_a_length_that_is_no_number_is_refused(lab):
    with lab.capture("a", "b") as capture, pytest.raises(macroroute.InputError, match="not nan"):
        next(capture.follow(float("nan")))


def test_hellos_are_shown_only_on_request(lab, capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    connection = lab.connect("a", "b")  # only a link in use is watched
    capture_command("a", "b", seconds=0.5, name=lab.name)
    assert "hello" not in capsys.readouterr().out
    capture_command("a", "b", count=20, seconds=60, hellos=True, name=lab.name)
    assert "hello" in capsys.readouterr().out
    lab.disconnect(connection.id)


@pytest.fixture(scope="module")
def recorded(lab):
    with lab.capture("a", "b") as capture:
        connection = lab.connect("a", "c", bounds={"delay": 9})
        assert passes(lab, connection)
        lab.launch("a", Postcard(""))
        lab.disconnect(connection.id)
    return capture


def test_waves_are_told_in_words(lab, recorded):
    listener = Listener(lab.network)
    lines = [line for f in recorded.frames for line in listener.describe(f.sender, f.data)]
    text = "\n".join(lines)
    assert "origin a, path a > b, weights cost=7 delay=2.5" in text
    assert "greeting hello from a, source 1," in text
    assert "class 0, TTL 254: ICMP 10.0.0.1 > 10.0.0.3" in text
    assert not [line for line in lines if "unknown" in line or "ethertype" in line]


def test_a_wave_between_domains_is_told_with_the_paths_that_it_carries(lab):
    path = Vector((0, 2), (8.0,), 0)
    wave = Cross(job=4, level=2, origin=0, entry=2, visited=(0,), vectors=(path,), credit=1)
    assert Narrator(lab.network).tell(Parcel(1, 2, wave)) == (
        "cross for c (job 4, level 2): origin a, entry c, visited a, "
        "vectors (path a > b > c, weights 8)"
    )


def test_wireshark_dissects_them(recorded, tmp_path):
    def tshark(display, *fields):
        script = ["-X", f"lua_script:{tmp_path / 'w.lua'}", "-r", tmp_path / "link.pcap"]
        columns = ["-T", "fields", *(word for field in fields for word in ("-e", field))]
        done = subprocess.run(["tshark", *script, "-Y", display, *columns], capture_output=True)
        assert (done.returncode, b"Lua" in done.stderr) == (0, False), done.stderr
        return done.stdout.decode().splitlines()

    recorded.save(tmp_path / "link.pcap")
    (tmp_path / "w.lua").write_text(dissector())
    fields = "wave.malformed", "wave.kind", "wave.routers", "wave.weights", "wave.field"
    rows = [row.split("\t") for row in tshark("wave", *fields)]
    assert len(rows) == sum(not frame.stack for frame in recorded.frames)
    assert not any(malformed for malformed, *_ in rows)
    assert any("0 1" in row[2].split(",") and "7 2.5" in row[3].split(",") for row in rows)
    assert any("reserve" in row[1].split(",") for row in rows)
    assert any("greeting=hello from a" in row[4] for row in rows)
