"""Phones for tests: real Chromium at a phone's size behind Wi-Fi that fails, and a bare client for the protocol."""

import asyncio
import json
import secrets
from contextlib import asynccontextmanager, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.conftest import system_program

SMALL, USUAL = (360, 560), (390, 750)
# Any name but the loopback's own, which would be a secure context as no laptop's address is.
NAME = "field.test"
_FLAGS = [
    f"--host-resolver-rules=MAP {NAME} 127.0.0.1, MAP * ~NOTFOUND",
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
]
# Notes each tone's pitch, and still plays it.
_LISTEN = """window.pitches = [];
const begin = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) { pitches.push(this.frequency.value); begin.call(this, at); };"""


class Wifi:
    """Stands between one phone and the laptop, under `NAME`. Whatever it loses, it loses in silence."""

    def __init__(self, laptop):
        self.laptop, self.in_range = laptop, True
        # The paths of requests that are to arrive, but whose replies are not.
        self.lose_replies = []
        self.orders = 0
        self._writers = []

    async def start(self):
        self._server = await asyncio.start_server(self._connect, "127.0.0.1", 0)
        self.authority = f"{NAME}:{self._server.sockets[0].getsockname()[1]}"

    def close(self):
        self._server.close()
        for writer in self._writers:
            writer.close()

    async def _connect(self, from_phone, to_phone):
        self._writers.append(to_phone)
        try:
            from_laptop, to_laptop = await asyncio.open_connection(*self.laptop.split(":"))
        except OSError:
            return to_phone.close()
        self._writers.append(to_laptop)
        deaf = False

        async def carry(reader, writer):
            nonlocal deaf
            with suppress(OSError):
                while chunk := await reader.read(2**16):
                    deaf |= not self.in_range
                    if deaf:
                        continue
                    if reader is from_phone:
                        self.orders += chunk.startswith(b"POST /order")
                        chunk = chunk.replace(self.authority.encode(), self.laptop.encode())
                        if self.lose_replies and chunk.startswith(f"POST {self.lose_replies[0]}".encode()):
                            lost.append(self.lose_replies.pop(0))
                    elif lost:
                        continue
                    writer.write(chunk)
            if not (deaf or lost):
                writer.close()

        lost = []
        with suppress(asyncio.CancelledError):
            await asyncio.gather(carry(from_phone, to_laptop), carry(from_laptop, to_phone))
        return None


class Handset:
    def __init__(self, context, wifi):
        self.context, self.wifi, self.page, self.errors = context, wifi, None, []

    async def open(self, url=""):
        """With the laptop's pairing address, as from a scan; with none, as from the browser's history."""
        if self.page:
            await self.page.close()
        self.page = await self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(error))
        code = urlsplit(url).fragment
        await self.page.goto(f"http://{self.wifi.authority}/" + (code and f"#{code}"))

    async def join(self, url, name, section):
        await self.open(url)
        await self.page.locator("#name").fill(name)
        await self.page.locator("#start").tap()
        await self.tap(section)

    @property
    def _top(self):
        return self.page.locator("#sheet:not([hidden]), body:has(#sheet[hidden]) #screen")

    async def tap(self, *labels):
        for label in labels:
            await self._top.get_by_role("button", name=label, exact=len(label) == 1).first.tap()
        # The click comes a moment after the touch, and keys could overtake it.
        await self.page.evaluate("new Promise(requestAnimationFrame)")

    async def key_in(self, number, then="Save"):
        await self.tap(*number)
        await self.page.locator(".keypad").get_by_role("button", name=then).tap()

    async def gauge(self, *numbers):
        await self.page.keyboard.type("".join(f"{number}\n" for number in numbers))

    async def sees(self, *texts, within="", timeout=30):
        from playwright.async_api import expect

        for text in texts:
            place = self._top.locator(within).filter(has_text=text).first if within else self._top
            await expect(place).to_contain_text(text, timeout=1000 * timeout)

    async def sees_no(self, text):
        from playwright.async_api import expect

        await expect(self._top).not_to_contain_text(text, timeout=30_000)

    async def pitches(self):
        """Since the last call."""
        return await self.page.evaluate("pitches.splice(0)")


@asynccontextmanager
async def handsets():
    """Gives a function that makes one more phone, for the laptop at this address."""
    chromium, made = system_program("chromium"), []
    from playwright.async_api import async_playwright

    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=_FLAGS)

        async def handset(url, size=USUAL, **options):
            viewport = {"width": size[0], "height": size[1]}
            context = await browser.new_context(viewport=viewport, is_mobile=True, has_touch=True, **options)
            await context.add_init_script(_LISTEN)
            made.append(Handset(context, Wifi(urlsplit(url).netloc)))
            await made[-1].wifi.start()
            return made[-1]

        try:
            yield handset
        finally:
            await browser.close()
            for each in made:
                each.wifi.close()
    assert [error for each in made for error in each.errors] == []


class Client:
    """Sends what the page would."""

    def __init__(self, url, name="张三", sections=("depth",)):
        self.authority, self.code = urlsplit(url).netloc, urlsplit(url).fragment
        self.key, self.viewer = secrets.token_hex(16), {"name": name, "language": "en", "sections": sections}
        self.trial = None

    def request(self, path, body=None, **headers):
        """The status, and the JSON or else the bytes."""
        ours = {"Origin": f"http://{self.authority}", "Authorization": f"Bearer {self.key}"}
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection = HTTPConnection(self.authority, timeout=30)
        try:
            sent = {name: text for name, text in (ours | headers).items() if text is not None}
            connection.request("GET" if body is None else "POST", path, content, sent)
            reply = connection.getresponse()
            self.headers, content = reply.headers, reply.read()
        finally:
            connection.close()
        return reply.status, json.loads(content.splitlines()[-1]) if content.startswith(b"{") else content

    def pair(self):
        assert self.request("/pair", {"code": self.code})[0] == 200
        self.state()
        return self

    def state(self, **viewer):
        state = self.request("/state", self.viewer | viewer)[1]["state"]
        self.trial = state.get("trial", self.trial)
        return state

    def sending(self, command, **about):
        sender = {"by": self.viewer["name"], "given_at": "2026-10-12T01:02:03Z", "trial": self.trial["uid"]}
        return {"viewer": self.viewer, "order": {"id": secrets.token_hex(12), "command": command, **sender, **about}}

    def order(self, command, **about):
        status, reply = self.request("/order", self.sending(command, **about))
        assert status == 200, reply
        self.trial = reply["state"]["trial"]
        return reply
