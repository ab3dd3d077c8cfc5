"""The web server: on loopback alone, and only for a browser that was given its address."""

import asyncio
import secrets
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Self

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from ..common.errors import InputError, MacrorouteError
from ..common.threads import in_thread
from . import actions
from .session import Session

LARGEST_REQUEST = 16 * 1024  # bytes
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """A live page that is being served, at `url`, until `stop()` or the end of a `with` block."""

    def __init__(self, session: Session, port: int) -> None:
        self._session, self._token = session, secrets.token_urlsafe(24)
        self._acting = threading.Lock()
        listener = _listen(port)
        port = listener.getsockname()[1]
        # A browser leaves out the default port.
        self._hosts = {f"{host}:{port}".removesuffix(":80") for host in ("127.0.0.1", "localhost")}
        self.url = f"http://127.0.0.1:{port}/?token={self._token}"
        self._stopping: Future[None] = Future()
        self._thread = threading.Thread(target=asyncio.run, args=[self._run(listener)], daemon=True)
        self._thread.start()

    def __repr__(self) -> str:
        return f"<live page at {self.url}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def wait(self) -> None:
        """Block until another thread stops the server, or the user presses Ctrl-C."""
        while self._thread.is_alive():
            self._thread.join(1)

    def stop(self) -> None:
        if not self._stopping.done():
            self._stopping.set_result(None)
        self._thread.join()

    async def _run(self, listener: socket.socket) -> None:
        app = web.Application(middlewares=[self._guard], client_max_size=LARGEST_REQUEST)
        app.router.add_get("/", self._page)
        app.router.add_get("/state", self._state)
        app.router.add_get("/progress", self._progress)
        app.router.add_get(r"/replay/{number:\d{1,9}}", self._replay)
        app.router.add_get("/scenario", self._scenario)
        app.router.add_post("/do", self._do)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1, auto_decompress=False)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        await asyncio.wrap_future(self._stopping)
        await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Another site can make a browser send here, even under that site's own name. The token
        keeps out such sites and this machine's other users; Host and Origin do if it leaks."""
        host = request.headers.get("Host", "")
        if host not in self._hosts:
            raise web.HTTPForbidden(text="This server answers to 127.0.0.1 and localhost alone.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="This server answers its own page alone.")
        token = request.query.get("token", "").encode(errors="replace")
        if not secrets.compare_digest(token, self._token.encode()):
            raise web.HTTPForbidden(text="Open the whole address that macroroute printed.")
        try:
            response = await handler(request)
        except MacrorouteError as error:
            raise web.HTTPBadRequest(text=str(error)) from None
        response.headers.update(_HEADERS)
        return response

    async def _page(self, request: web.Request) -> web.Response:
        return web.Response(text=await _aside(self._session.page), content_type="text/html")

    async def _state(self, request: web.Request) -> web.Response:
        state = await _aside(self._session.state)
        return _json(None if str(state.version) == request.query.get("after") else state)

    async def _progress(self, request: web.Request) -> web.Response:
        return _json(self._session.progress())

    async def _replay(self, request: web.Request) -> web.Response:
        page = await _aside(self._session.replay, int(request.match_info["number"]))
        return web.Response(text=page, content_type="text/html")

    async def _scenario(self, request: web.Request) -> web.Response:
        archive = await _aside(self._session.scenario)
        return web.Response(body=archive, content_type="application/zip")

    async def _do(self, request: web.Request) -> web.Response:
        return _json(await _aside(self._perform, actions.decode(await request.read())))

    def _perform(self, action: actions.Action) -> Any:
        """What cannot be done is an answer like any other, for the page to show."""
        if not self._acting.acquire(blocking=False):
            return {"error": "The last action is still running. Try again in a moment."}
        try:
            return self._session.perform(action)
        except MacrorouteError as error:
            return {"error": str(error)}
        finally:
            self._acting.release()


def _listen(port: int) -> socket.socket:
    if not (isinstance(port, int) and 0 <= port < 2**16):
        raise InputError(f"a port is a number from 0 to 65535, not {port!r}")
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        why = str(error.strerror).split(" (")[0]
        raise InputError(f"cannot listen on port {port}: {why}; port 0 takes a free one") from None


async def _aside(work: Callable[..., Any], *arguments: Any) -> Any:
    return await asyncio.wrap_future(in_thread(work, *arguments))


def _json(value: Any) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), content_type="application/json")
