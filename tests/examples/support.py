"""Running the examples. A missing tool skips a test, unless TREEFOLD_TEST_EXAMPLES is set."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PATIENCE = 300  # seconds, after which a process counts as hung
_BROWSERS = "chromium-headless-shell", "chromium", "chromium-browser"


def require(found, missing):
    if not found:
        (pytest.fail if os.environ.get("TREEFOLD_TEST_EXAMPLES") else pytest.skip)(missing)
    return found


def node_for(example, *packages):
    node = require(shutil.which("node"), "Node is not installed")
    for package in packages:
        folder = EXAMPLES / example / "node_modules" / package
        require(folder.is_dir(), f"run `npm install` in examples/{example}")
    return node


def run_node(*arguments, stdin=b""):
    command = [node_for("node", "onnxruntime-web"), EXAMPLES / "node" / "parse.mjs", *arguments]
    return subprocess.run(command, input=stdin, capture_output=True, timeout=PATIENCE)


def visit(graph, *visits):
    """What visit.mjs sees on each visit to the page, when `graph` is its text-parser.onnx."""
    node = node_for("browser", "onnxruntime-web", "playwright-core")
    browser = require(next(filter(None, map(shutil.which, _BROWSERS)), None), "no Chromium")
    with _serving(graph) as address:
        command = [node, Path(__file__).with_name("visit.mjs"), browser, address]
        done = subprocess.run(
            command,
            input=json.dumps(visits),
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
        )
    assert done.returncode == 0, done.stderr
    return [each | {"address": address} for each in json.loads(done.stdout)]


@contextmanager
def _serving(graph):
    class Files(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            return str(graph) if path == "/text-parser.onnx" else super().translate_path(path)

        def log_message(self, *_):
            pass

    handler = partial(Files, directory=EXAMPLES / "browser")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
