"""The console in headless Chromium."""

from contextlib import asynccontextmanager

from playwright.async_api import async_playwright, expect

from nyxsim.control import ControlApi
from nyxsim.exchange import parse_settings
from nyxsim.server import Server
from tests.capture.wireshark import tool
from tests.exchange.desk import SERIES
from tests.sockets import Socket

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTINGS = 'clock = "manual"\n[control]\ntoken = "sesame"\n'


@asynccontextmanager
async def browser_page():
    chromium, faults = tool("chromium"), []
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = await browser.new_page(viewport={"width": 1440, "height": 860})
        expect.set_options(timeout=20_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        yield page
        await browser.close()
    assert faults == []


async def test_a_sitting_at_the_console():
    """One browser serves for all of it, because starting one takes longer than the rest."""
    async with browser_page() as page:
        async with Server(parse_settings(SETTINGS), any_port=True) as server, ControlApi(server) as api:
            await page.goto(api.url)
            await page.get_by_label("Token").fill("sesame")
            await page.keyboard.press("Enter")
            await expect(page.locator("#link")).to_have_text("Live")
            await wire_text_stays_text_and_lights_its_bytes(page, server)
            await a_blind_order_is_hidden_at_the_away_offer(page, server)
            port = server.ports["control"]
        await expect(page.locator("#link")).to_have_text("Reconnecting")
        again = Server(parse_settings(SETTINGS))
        again.settings = parse_settings(f"{SETTINGS}[ports]\ncontrol = {port}")
        async with ControlApi(again):
            await expect(page.locator("#link")).to_have_text("Live")
            await expect(page.locator("#sessions tr")).to_have_count(0)


async def wire_text_stays_text_and_lights_its_bytes(page, server):
    await Socket.open(server, "<b>ANN</b>")
    await expect(page.locator("#sessions")).to_contain_text("<b>ANN</b>")
    await page.locator("#tape tr").last.click()
    await page.locator("#inspector tr", has_text="<b>ANN</b>").hover()
    lit = bytes.fromhex("".join(await page.locator(".bytes .lit").all_text_contents()))
    assert lit.rstrip(b"\0") == b"<b>ANN</b>"
    assert await page.locator("b").count() == 0


async def a_blind_order_is_hidden_at_the_away_offer(page, server):
    await page.get_by_label("Market", exact=True).select_option("arca-options")
    await page.get_by_label("Symbol").fill(SERIES)
    await page.keyboard.press("Enter")
    await page.locator("#away [name=ask]").fill("1.10")
    await page.keyboard.press("Enter")
    await page.locator("#ticket [name=order_type]").select_option("blind")
    for key in ("Escape", "b", "7", "Tab", *"1.20", "Enter"):
        await page.keyboard.press(key)
    await expect(page.locator("#depth td")).to_have_text(["7", "", "1.10 away offer", "", ""])
    await page.get_by_role("button", name="Why?").click()
    await expect(page.locator("#inspector")).to_contain_text("BLD-")
    await page.get_by_role("button", name="Cancel").click()
    await expect(page.locator("#orders")).to_contain_text("cancelled")
    assert server.control.orders() == []
