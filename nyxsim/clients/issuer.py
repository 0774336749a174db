"""The clients of a warrant's issuer."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from inspect import isawaitable
from math import inf

from nyxsim.clients.async_client import AsyncClient
from nyxsim.clients.blocking import Client, blocking
from nyxsim.clients.details import Price, exact_price
from nyxsim.clients.errors import TimedOut
from nyxsim.protocols.trading import BadRequest, Prompt, Quote

_LONGEST_WAIT = 3600.0


class AsyncIssuerClient(AsyncClient):
    """An `AsyncClient` that also quotes. Its quotes stand only while it is connected."""

    @property
    def quotes(self) -> list[Quote]:
        """Today's accepted quotes and cancels, oldest first, with those of earlier runs."""
        return list(self._session.blotter.quotes.values())

    async def quote(
        self,
        symbol: str,
        size: int,
        bid: Price | None = None,
        offer: Price | None = None,
        *,
        offer_size: int | None = None,
        block: bool = True,
    ) -> Quote:
        """Replace the whole quote. With one price it is one-sided. `offer_size` is by default `size`."""
        if bid is None and offer is None:
            raise BadRequest("a quote needs a bid, an offer or both")
        if offer is None and offer_size is not None:
            raise BadRequest("an offer size needs an offer")
        if 0 in (size, offer_size):  # On the wire it would drop the side, or cancel the quote.
            raise BadRequest("a quote's size cannot be 0: leave that side's price out")
        quote = Quote(0, symbol)
        if bid is not None:
            quote.bid, quote.bid_size = exact_price(bid), size
        if offer is not None:
            quote.offer, quote.offer_size = exact_price(offer), size if offer_size is None else offer_size
        await self._request(lambda: self._session.quote(quote), block)
        return quote

    async def cancel_quote(self, symbol: str, *, block: bool = True) -> None:
        await self._request(lambda: self._session.quote(Quote(0, symbol)), block)

    async def next_prompt(self, timeout: float | None = None) -> Prompt:
        """The oldest Request For Execution or Ask For Quote not yet taken."""
        prompts = self._session.prompts
        await self._link.until(lambda: prompts, "an RFE or an AFQ", self._seconds(timeout))
        return prompts.popleft()

    async def listen(self, answer: Callable[[Prompt], object], seconds: float = inf) -> None:
        """Call `answer` with each prompt for this long, and await what it returns if that is awaitable."""
        deadline = time.monotonic() + seconds
        while prompt := await self._prompt_by(deadline):
            if isawaitable(result := answer(prompt)):
                await result

    async def _prompt_by(self, deadline: float) -> Prompt | None:
        while (left := deadline - time.monotonic()) > 0:
            with suppress(TimedOut):
                return await self.next_prompt(min(left, _LONGEST_WAIT))
        return None


class IssuerClient(Client):
    """`AsyncIssuerClient` without the awaits."""

    _kind = AsyncIssuerClient
    _client: AsyncIssuerClient

    @property
    def quotes(self) -> list[Quote]:
        return self._client.quotes

    quote = blocking(AsyncIssuerClient.quote)
    cancel_quote = blocking(AsyncIssuerClient.cancel_quote)
    next_prompt = blocking(AsyncIssuerClient.next_prompt)

    def listen(self, answer: Callable[[Prompt], object], seconds: float = inf) -> None:
        """Call `answer` with each prompt for this long. It runs on the caller's thread, so it may quote."""
        deadline = time.monotonic() + seconds
        while prompt := self._run(self._client._prompt_by(deadline)):
            answer(prompt)
