"""Who may ask: checks of Host, Origin, token and size, before any page sees a request."""

import hmac
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse

from matdb.web import limits

LOOPBACK = ("127.0.0.1", "localhost", "::1")
_COOKIE = "matdb_token"
# The other fields of a form, and its framing.
_OVERHEAD_BYTES = 100_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def same_secret(given: object, secret: str) -> bool:
    return isinstance(given, str) and hmac.compare_digest(
        given.encode(errors="replace"), secret.encode()
    )


class Guard:
    """With a token, any Host is answered: a page that rebinds its name to this machine does not have the token."""

    def __init__(self, token: str | None) -> None:
        self.token = token

    async def __call__(
        self, request: Request, proceed: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        response = (
            self._foreign(request)
            or self._unknown(request)
            or _too_large(request)
            or await proceed(request)
        )
        response.headers.update(_HEADERS)
        return response

    def _foreign(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if self.token is None and _host_name(host) not in LOOPBACK:
            return _refusal(400, "this server answers only to 127.0.0.1 and localhost")
        from_elsewhere = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        followed_link = (
            request.method == "GET" and request.headers.get("sec-fetch-dest") == "document"
        )
        if (origin is not None and origin.partition("://")[2] != host) or (
            from_elsewhere and not followed_link
        ):
            return _refusal(403, "requests from other sites are refused")
        return None

    def _unknown(self, request: Request) -> Response | None:
        if self.token is None:
            return None
        if request.scope["path"] == "/" and same_secret(
            request.query_params.get("token"), self.token
        ):
            # Out of the address bar, and so out of the browser's history.
            response = RedirectResponse("/", 303)
            response.set_cookie(_COOKIE, self.token, httponly=True, samesite="lax")
            return response
        offered = (
            request.cookies.get(_COOKIE),
            request.headers.get("authorization", "").removeprefix("Bearer "),
        )
        if any(same_secret(each, self.token) for each in offered):
            return None
        response_text = (
            "this server needs its token: open /?token=TOKEN, or send 'Authorization: Bearer TOKEN'"
        )
        return _refusal(401, response_text, {"WWW-Authenticate": "Bearer"})


def _too_large(request: Request) -> Response | None:
    length = request.headers.get("content-length", "")
    if request.method != "POST":
        return None
    if "transfer-encoding" in request.headers or not length.isdecimal():
        return _refusal(411, "a form must state its length")
    if int(length) > limits.UPLOAD_BYTES + _OVERHEAD_BYTES:
        return _refusal(
            413,
            f"the limit is {limits.UPLOAD_BYTES // 10**6} MB; the command line imports larger files",
        )
    return None


def _host_name(host: str) -> str | None:
    try:
        return None if set(host) & set("@/\\") else urlsplit(f"//{host}").hostname
    except ValueError:
        return None


def _refusal(status: int, reason: str, headers: dict[str, str] | None = None) -> Response:
    return PlainTextResponse(f"error: {reason}\n", status, headers)
