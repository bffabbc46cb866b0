"""The four things that a phone can ask for, and who may ask."""

import asyncio
import json
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from acquisition.control.cues import cue_for
from acquisition.control.events import Event, EventKind
from acquisition.language import LANGUAGES, speaking
from acquisition.phone.document import document
from acquisition.phone.feed import Feed
from acquisition.phone.pairing import Pairing, Phone, TooManyAttempts
from acquisition.phone.requests import Pair, Sending, Viewer, command_for
from acquisition.phone.trial_view import Json, choice_name
from acquisition.phone.words import said
from acquisition.record.photos import store_photo
from devices.messages import Problem

MOST_BYTES = 64 * 1024
# As base64, which leaves 2.25 MB for the picture.
MOST_PHOTO_BYTES = 3 * 2**20
_KEY_LENGTH = 32
# A phone that has been heard within this time is named to the others on its section.
_PRESENT_SECONDS = 60
_Model = TypeVar("_Model", bound=BaseModel)


class _Lines(Response):
    """A line of JSON for each item, as it comes. `StreamingResponse` would start two tasks for it."""

    def __init__(self, items: AsyncIterator[Json]) -> None:
        self._items = items

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = [(b"content-type", b"application/json"), (b"cache-control", b"no-store")]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        async for item in self._items:
            line = json.dumps(item, ensure_ascii=False, separators=(",", ":")) + "\n"
            await send({"type": "http.response.body", "body": line.encode(), "more_body": True})
        await send({"type": "http.response.body"})


def _json(content: Json, status: int = 200) -> Response:
    return JSONResponse(content, status, {"Cache-Control": "no-store"})


async def _body(request: Request, model: type[_Model]) -> _Model:
    try:
        return model.model_validate_json(await request.body())
    except (ValidationError, ClientDisconnect):
        raise HTTPException(400) from None


class Site:
    def __init__(self, data: Path, feed: Feed, pairing: Pairing, host: str, port: int) -> None:
        self._data, self._feed, self._pairing, self._host = data, feed, pairing, host
        self._authority = (host if port == 80 else f"{host}:{port}").encode()
        self.reached = False
        # When a phone last sent something, or said that it had something to send.
        self.busy_at = time.monotonic()
        self._app = Starlette(
            routes=[
                Route("/", self._page, max_body_size=0),
                Route("/pair", self._pair, methods=["POST"], max_body_size=1024),
                Route("/state", self._state, methods=["POST"], max_body_size=1024 * 4),
                Route("/order", self._order, methods=["POST"], max_body_size=MOST_BYTES),
                Route("/photo", self._order, methods=["POST"], max_body_size=MOST_PHOTO_BYTES),
            ]
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Another site's name may be made to lead here, and its pages may post here."""
        self.reached, headers = True, dict(scope["headers"])
        origin_is_ours = scope["method"] == "GET" or headers.get(b"origin") == b"http://" + self._authority
        is_ours = headers.get(b"host") == self._authority and origin_is_ours
        await (self._app if is_ours else Response(status_code=403))(scope, receive, send)

    async def _page(self, _request: Request) -> Response:
        """It holds nothing of the trial. It is kept long, since only that lets it reopen out of range."""
        headers = {
            "Content-Security-Policy": document().policy,
            "Cache-Control": f"max-age={365 * 86400}",
            "X-Content-Type-Options": "nosniff",
        }
        return HTMLResponse(document().html, headers=headers)

    def _key(self, request: Request) -> str:
        key = request.headers.get("authorization", "").removeprefix("Bearer ")
        if len(key) != _KEY_LENGTH:
            raise HTTPException(401)
        return key

    def _phone(self, request: Request) -> Phone:
        key = self._key(request)
        if (phone := self._pairing.phone(key)) is None:
            raise HTTPException(409 if self._pairing.is_of_another_trial(key) else 401)
        return phone

    async def _pair(self, request: Request) -> Response:
        key, asked = self._key(request), await _body(request, Pair)
        try:
            self._pairing.pair(asked.code, key, request.client.host if request.client else "", self._host)
        except Problem as problem:
            why = {}
            for language in LANGUAGES:
                with speaking(language):
                    why[language] = said(problem.message)
            return _json({"why": why}, 429 if isinstance(problem, TooManyAttempts) else 401)
        return _json({})

    def _others(self, phone: Phone, viewer: Viewer) -> list[str]:
        since, ours = time.monotonic() - _PRESENT_SECONDS, set(viewer.sections)
        present = (each for each in self._pairing.phones if each.id != phone.id and each.heard and each.heard > since)
        return [each.name for each in present if ours & set(each.sections)]

    async def _state(self, request: Request) -> Response:
        phone, viewer = self._phone(request), await _body(request, Viewer)
        section = choice_name(viewer.sections, self._feed.runner.snapshot) if viewer.sections else None
        self._pairing.hear(self._key(request), viewer.name, viewer.sections, section, viewer.waiting)
        if viewer.waiting:
            self.busy_at = time.monotonic()
        return _Lines(self._while_paired(request, self._feed.news(viewer, lambda: self._others(phone, viewer))))

    async def _while_paired(self, request: Request, news: AsyncIterator[Json]) -> AsyncIterator[Json]:
        async for each in news:
            if self._pairing.phone(self._key(request)) is None:
                yield {"status": 401}
                return
            yield each | {"version": document().version}

    async def _order(self, request: Request) -> Response:
        """A 200 settles the order, for better or worse. After anything else the page may send it again."""
        self._phone(request)
        sending = await _body(request, Sending)
        # It may have been removed while it sent.
        phone, order, viewer = self._phone(request), sending.order, sending.viewer
        trial, self.busy_at = self._feed.runner.snapshot.trial, time.monotonic()
        if order.trial != trial.uid:
            raise HTTPException(409)
        try:
            is_photo = order.command == "photo"
            sha256 = await asyncio.to_thread(store_photo, self._data, trial, sending.image) if is_photo else ""
            answer = await self._feed.carry_out(command_for(order, phone.id, trial, sha256))
        except Problem as problem:
            answer = Event(EventKind.REJECTED, message=problem.message)
        except TimeoutError:
            raise HTTPException(503) from None
        with speaking(viewer.language):
            reply = {
                "ok": answer.kind not in (EventKind.REFUSED, EventKind.REJECTED),
                "repeat": bool(answer.fields.get("repeat")),
                "text": said(answer.message),
                "cue": (cue := cue_for(answer)) and cue.name,
            }
        return _json(reply | {"state": self._feed.state(viewer, self._others(phone, viewer))})
