"""No process outlives the one that started it."""

import os
import threading
import time

import psutil

_POLL_SECONDS = 0.5  # soon enough to free the cores, and next to no work


def exit_with(parent: int) -> None:
    """Ends this process soon after that one has gone, however it went."""

    def wait() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_POLL_SECONDS)
        except psutil.NoSuchProcess:
            pass
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
