"""A client for pwsd's REST API."""
import http.client
import json
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request

from pws_accept import Json
from pws_accept.errors import LabError

TIMEOUT_S = 30
ROWS_MAX = 2000  # in one reply


def direct_opener(tls: ssl.SSLContext | None = None) -> urllib.request.OpenerDirector:
    """A proxy from the environment would not reach a lab's equipment, and would see its token."""
    return urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                       urllib.request.HTTPSHandler(context=tls))


def path_segment(name: str) -> str:
    return urllib.parse.quote(name, safe="")


class ApiError(LabError):
    def __init__(self, request: str, reply: urllib.error.HTTPError) -> None:
        try:
            detail = json.load(reply)["detail"]
        except (OSError, ValueError, LookupError, TypeError):
            detail = reply.reason
        if reply.code in (401, 403):
            detail = f"{detail}; give the write token with --token-file"
        super().__init__(f"pwsd answered {request} with {reply.code}: {detail}")
        self.status = reply.code


class Api:
    def __init__(self, url: str, token: str | None, tls: ssl.SSLContext | None) -> None:
        self.url = url.rstrip("/")
        self._token = token
        self._opener = direct_opener(tls)

    def fetch(self, method: str, path: str, body: Json | None = None) -> bytes:
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", method=method)
        if self._token:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        if body is not None:
            request.add_header("Content-Type", "application/json")
            request.data = json.dumps(body).encode()
        deadline = time.monotonic() + TIMEOUT_S
        while True:
            try:
                with self._opener.open(request, timeout=TIMEOUT_S) as reply:
                    return bytes(reply.read())
            except urllib.error.HTTPError as reply:
                is_busy = "Retry-After" in reply.headers  # and so it has done nothing
                if not is_busy or time.monotonic() > deadline:
                    raise ApiError(f"{method} /{path}", reply) from None
                time.sleep(1)
            except (OSError, http.client.HTTPException) as error:
                cause = getattr(error, "reason", error)
                raise LabError(f"cannot reach pwsd at {self.url}: {cause}") from None

    def call(self, method: str, path: str, body: Json | None = None) -> Json:
        try:
            return dict(json.loads(self.fetch(method, path, body) or "{}"))
        except (ValueError, TypeError):
            raise LabError(f"{self.url} does not answer as pwsd does") from None

    def get(self, path: str, **query: str | int) -> Json:
        return self.call("GET", f"{path}?{urllib.parse.urlencode(query)}" if query else path)

    def get_whole(self, path: str, list_name: str, **query: str | int) -> Json:
        """A reply with all the pages of its list."""
        page = whole = self.get(path, limit=ROWS_MAX, **query)
        while len(page[list_name]) == ROWS_MAX:
            page = self.get(path, limit=ROWS_MAX, offset=len(whole[list_name]), **query)
            whole[list_name] = whole[list_name] + page[list_name]
        return whole

    def rows(self, name: str, **query: str | int) -> list[Json]:
        """All the cells, warnings, peers or faults."""
        return list(self.get_whole(name, name, **query)[name])
