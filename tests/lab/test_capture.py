"""A capture holds what crossed the link."""

import time

import pytest

from macroroute.lab import Lab
from tests.lab.probes import graph, link_socket

pytestmark = pytest.mark.lab


def test_frames_sent_the_moment_a_capture_begins_are_all_kept_with_their_own_times():
    frames = [bytes(12) + b"\x88\xb6" + number.to_bytes(46) for number in range(20)]
    with Lab(graph([("a", "b")])) as lab, link_socket(lab) as sender:
        for _ in range(5):
            time.sleep(0.1)  # for the kernel to stop stamping frames, if it is going to
            with lab.capture("a", "b") as capture:
                for frame in frames:
                    sender.sendto(frame, ("s1-eth2", 0))
                sent = time.time()
            assert sorted(frame.data for frame in capture.frames) == frames
            assert capture.frames[-1].time <= sent
