"""A server that stops promptly and quietly, whatever it is doing."""

import gc
import os
import socket
import threading
from types import FrameType

import uvicorn
from fastapi import FastAPI

# What has not ended by then is cut off. The store's transactions make that safe.
_GRACE_SECONDS = 1.0


class PromptServer(uvicorn.Server):
    def __init__(self, app: FastAPI) -> None:
        # There is no access log, as an address may hold the token.
        super().__init__(
            uvicorn.Config(
                app, log_level="warning", access_log=False, proxy_headers=False, lifespan="off"
            )
        )
        self._stopping: threading.Event = app.state.bench.calculations.stopping
        # Uvicorn's own ways to force an end print a traceback for each open request.
        self._cut_off = threading.Timer(_GRACE_SECONDS, os._exit, [0])
        self._cut_off.daemon = True

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        if not self.should_exit:
            super().handle_exit(sig, frame)
            self._stopping.set()
            self._cut_off.start()

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        try:
            super().run(sockets)
        finally:
            self._cut_off.cancel()
            gc.freeze()  # or Python takes up to a second more, collecting garbage as it exits
