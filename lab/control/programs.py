"""A user's wave or algorithm never runs in the supervisor, so it cannot harm the lab.

The supervisor puts its questions over a socket: to the caller of `launch`, or to a process that it
starts for a connection's search or for a protocol. Run as a module, this file is that process.
"""

import os
import socket
import sys
from contextlib import suppress
from io import BufferedRWPair
from typing import Any

import msgspec

from ...agents.custom.fields import wave_class
from ...agents.custom.program import LocalProgram, Program
from ...agents.custom.questions import Question
from ...common.errors import MacrorouteError
from ...routing.spec import user_code
from . import calls

_MOST_DATA = 4 * 2**30  # bytes that a protocol's process may take


def ask(stream: BufferedRWPair, question: Question, kind: Any) -> Any:
    """Raises EOFError if the other side has gone."""
    stream.write(calls.encode(question) + b"\n")
    stream.flush()
    if not (reply := stream.readline()).endswith(b"\n"):
        raise EOFError
    return calls.outcome(reply, kind)


def answer(connection: socket.socket, program: Program) -> None:
    """Until the supervisor hangs up."""
    with suppress(OSError), connection, connection.makefile("rwb") as stream:
        while (line := stream.readline()).endswith(b"\n"):
            try:
                stream.write(calls.success(program.answer(calls.decode(line, Question))))
            except MacrorouteError as error:
                stream.write(calls.failure(error))
            stream.flush()


def main(name: str, folder: str, seed: str, descriptor: str, fields: str = "") -> None:
    """A protocol has the `fields` of its first wave, in hexadecimal."""
    with socket.socket(fileno=int(descriptor)) as connection:
        try:
            code = (
                _protocol(name, folder, fields)
                if fields
                else user_code.load("algorithm", name, folder)
            )
        except MacrorouteError as error:
            connection.recv(4096)  # the first question, which this answers
            connection.sendall(calls.failure(error))
        else:
            answer(connection, LocalProgram(code, int(seed)))


def _protocol(name: str, folder: str, fields: str) -> object:
    import resource

    # However it behaves, the lab's own processes must keep their memory and their turn on the CPU.
    with suppress(ValueError):  # the limit is lower already
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_DATA, _MOST_DATA))
    os.nice(5)
    kind = wave_class("protocol", name, folder)
    with user_code.blamed(f"protocol {name}"):
        return msgspec.msgpack.decode(bytes.fromhex(fields), type=kind)


if __name__ == "__main__":
    main(*sys.argv[1:])
