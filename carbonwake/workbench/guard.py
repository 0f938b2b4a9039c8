"""Lets nobody in but the browser that was given the token. It stands before every route, file and WebSocket."""

import secrets
from html import escape

from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from scenarios.text import MOST_BYTES

MOST_UPLOADED = MOST_BYTES + 1_000_000  # with the form around the files
REFUSAL = "Not allowed. Open the address that 'carbonwake serve' printed, with its token.\n"
_HEADERS = {
    # Vue compiles its templates in the page. Nothing may be fetched from elsewhere, and no other site may frame us.
    "content-security-policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, host: str, token: str, home: str) -> None:
        """`host` has the port, and `home` is the path to which the token leads."""
        self.app, self.host, self.token, self.home = app, host, token, home
        self.cookie = f"carbonwake-{host.rpartition(':')[2]}"  # a browser sends its cookies to every port
        self._secret = secrets.token_urlsafe()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = _guarded(message.get("headers", []))
            await send(message)

        request = HTTPConnection(scope)
        if self._is_for_us(request) and self._brings_token(request):
            return await self._welcome()(scope, receive, send_guarded)
        if self._is_for_us(request) and self._is_from_our_page(request) and _is_small_enough(request):
            return await self.app(scope, receive, send_guarded)
        if scope["type"] == "websocket":
            return await send({"type": "websocket.close"})  # before the handshake, this is a 403
        return await PlainTextResponse(REFUSAL, 403)(scope, receive, send_guarded)

    def _is_for_us(self, request: HTTPConnection) -> bool:
        origins = request.headers.getlist("origin")
        return request.headers.getlist("host") == [self.host] and origins in ([], [f"http://{self.host}"])

    def _brings_token(self, request: HTTPConnection) -> bool:
        is_the_door = (request.scope.get("method"), request.scope["path"]) == ("GET", "/")
        return is_the_door and _same(request.query_params.get("token", ""), self.token)

    def _is_from_our_page(self, request: HTTPConnection) -> bool:
        """A page on another port of this machine counts as the same site, and so could send the cookie."""
        is_foreign = request.headers.get("sec-fetch-site") in ("same-site", "cross-site")
        return not is_foreign and _same(request.cookies.get(self.cookie, ""), self._secret)

    def _welcome(self) -> Response:
        """No redirect: after one that began on another site or in a file, the browser would hold the cookie back."""
        response = HTMLResponse(forwarding_page(self.home), headers={"cache-control": "no-store"})
        response.set_cookie(self.cookie, self._secret, httponly=True, samesite="strict")
        return response


def forwarding_page(address: str) -> str:
    target = escape(address)
    head = f'<meta charset="utf-8"><meta http-equiv="refresh" content="0;url={target}"><link rel="icon" href="data:,">'
    return f'<!doctype html>{head}<title>carbonwake</title><a href="{target}">Open the workbench</a>\n'


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _is_small_enough(request: HTTPConnection) -> bool:
    length = request.headers.get("content-length", "0")
    return "transfer-encoding" not in request.headers and length.isdecimal() and int(length[:20]) <= MOST_UPLOADED


def _guarded(headers: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    """Socket.IO would allow CORS."""
    kept = [(name, value) for name, value in headers if not name.lower().startswith(b"access-control-")]
    return kept + [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
