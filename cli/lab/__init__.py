"""`macroroute lab`: the commands of a live network."""

import typer

from . import capture, check, connect, exec, faults, lifetime, shell, status

app = typer.Typer(
    help="Run a network on real Open vSwitch switches, in Mininet. It needs Linux and root.",
    no_args_is_help=True,
)
app.command("check")(check.command)
app.command("up")(lifetime.up)
app.command("connect")(connect.connect)
app.command("disconnect")(connect.disconnect)
app.command("exec")(exec.command)
app.command("status")(status.command)
app.command("fail")(faults.fail)
app.command("restore")(faults.restore)
app.command("capture")(capture.command)
app.command("replay")(connect.replay)
app.command("shell")(shell.command)
app.command("list")(lifetime.names)
app.command("down")(lifetime.down)
