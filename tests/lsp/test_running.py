"""Lenses, and the ends of a run and of the server."""

import asyncio
import json
import subprocess
from pathlib import Path

import pytest
from conftest import REMO
from lsprotocol import types
from pygls.uris import to_fs_path

# A theorem, so sizes grow without end.
ENDLESS = """formulas(sos). (x * y) * z = x * (y * z). e * x = x. x' * x = e. end_of_list.
formulas(goals). x * e = x. end_of_list."""


@pytest.mark.parametrize(
    ("name", "text", "verdicts"),
    [
        (
            "a.remo",
            "type A = 1..3 rel R : A * A\nproperty p:\n  R = ~R\nproperty q: R <= +R",
            {(0, "Find a model"): "found", (1, "Check"): "fails", (3, "Check"): "holds"},
        ),
        (
            "a.als",
            "sig A {}\nrun x { some A }\nrun x { some A and no A }\ncheck { lone A }",
            {(1, "Run"): "found", (2, "Run"): "none", (3, "Check"): "fails"},
        ),
        (
            "a.remo",
            "graph\nproperty p: no adj",
            {(0, "Find a model (V = 1..6)"): "found", (1, "Check (V = 1..6)"): "fails"},
        ),
        (
            "a.remo",
            "word { a, b } init: no b step: b' = b\nproperty p: no b",
            {(1, "Prove"): "holds"},
        ),
        (
            "a.p",
            "fof(1, conjecture, p).\nfof(0, conjecture, p | ~p).",
            {(0, "Find a model"): "found", (0, "Check"): "fails", (1, "Check"): "holds"},
        ),
    ],
)
async def test_each_lens_runs_its_own_command_on_the_buffer(editor, name, text, verdicts):
    await editor.type(name, text)
    lenses = await editor.lenses(name)
    assert {
        key: (await editor.click(command))["verdict"] for key, command in lenses.items()
    } == verdicts


async def test_a_scheme_is_proved(editor):
    await editor.type("a.hrs", "%BEGING\nS -> c.\n%ENDG\n%BEGINA\nq c -> .\n%ENDA")
    [command] = (await editor.lenses("a.hrs")).values()
    assert (await editor.click(command))["verdict"] == "holds"


async def test_a_verdict_stays_on_its_lens_until_the_text_changes(editor):
    await editor.type("a.als", "sig Apple {}\ncheck small { lone Apple }")
    line = types.Range(types.Position(1, 3), types.Position(1, 3))
    params = types.CodeActionParams(editor.document("a.als"), line, types.CodeActionContext([]))
    [action] = await editor.client.text_document_code_action_async(params)
    await editor.click(action)
    assert editor.client.messages[-1].message.startswith("small: fails")
    _, show, draw = (await editor.lenses("a.als")).values()
    assert show.title.startswith("fails")
    for command, part in [(show, "Apple$1"), (draw, "<svg")]:
        assert part in Path(to_fs_path(await editor.click(command))).read_text(encoding="utf-8")
    await editor.type("a.als", "lone sig Apple {}\ncheck small { lone Apple }")
    assert list(await editor.lenses("a.als")) == [(1, "Check")]


@pytest.mark.parametrize("way", ["lens", "progress", "request", "close"])
async def test_a_run_leaves_the_server_answering_and_can_be_cancelled(editor, way):
    client = editor.client
    await editor.type("a.in", ENDLESS)
    check = (await editor.lenses("a.in"))[1, "Check"]
    params = types.ExecuteCommandParams(check.command, check.arguments)
    run = asyncio.ensure_future(
        client.protocol.send_request_async("workspace/executeCommand", params, "run")
    )
    await editor.until(lambda: any(client.progress_reports.values()))
    [token] = client.progress_reports
    stop = (await editor.lenses("a.in"))[1, "Stop"]
    assert not run.done()
    if way == "lens":
        await editor.click(stop)
    elif way == "progress":
        client.window_work_done_progress_cancel(types.WorkDoneProgressCancelParams(token))
    elif way == "request":
        client.cancel_request(types.CancelParams("run"))
    else:
        client.text_document_did_close(types.DidCloseTextDocumentParams(editor.document("a.in")))
    assert (await run)["verdict"] == "unknown"
    assert client.progress_reports[token][-1].kind == "end"


def converse(*messages, tail=b""):
    bodies = [json.dumps({"jsonrpc": "2.0", **message}).encode() for message in messages]
    framed = b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)
    return subprocess.run(
        [REMO, "lsp"], input=framed + tail, capture_output=True, timeout=60, check=False
    )


def test_wrong_requests_get_errors_and_the_exit_status_is_the_protocols():
    start = {"id": 1, "method": "initialize", "params": {"capabilities": {}}}
    wrong = [{"id": 2, "method": "no/such"}, {"id": 3, "method": "textDocument/hover", "params": 7}]
    done = converse(
        {"id": 0, "method": "shutdown"},
        start,
        *wrong,
        {"id": 4, "method": "shutdown"},
        {"method": "exit"},
    )
    assert done.returncode == 0
    assert all(b'"code":%d' % code in done.stdout for code in (-32002, -32601, -32602))
    garbled = converse(start, tail=b"Content-Length: 3\r\n\r\n{{{")
    assert garbled.returncode == 2 and b"connection failed" in garbled.stderr


def test_the_server_ends_with_its_input_even_during_a_run():
    document = {"uri": "file:///nowhere/a.in", "version": 1, "text": ENDLESS}
    done = converse(
        {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "textDocument/didOpen", "params": {"textDocument": document}},
        {
            "id": 2,
            "method": "workspace/executeCommand",
            "params": {"command": "remo.run", "arguments": [document["uri"], 0]},
        },
    )
    assert done.returncode == 1 and b'"error"' not in done.stdout
