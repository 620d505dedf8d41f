"""An editor for the tests: pytest-lsp's client, with the capabilities of Neovim or VS Code."""

import asyncio
import os
from pathlib import Path

import pytest_asyncio
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities

REMO = os.environ.get("REMO", str(Path(__file__).parents[2] / "target/debug/remo"))


class Editor:
    """Buffers in one folder. In a text, `‸` marks the cursor."""

    def __init__(self, client, folder, capabilities):
        self.client, self.folder, self.capabilities = client, folder, capabilities
        self.texts, self.cursors, self.version = {}, {}, 0

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def document(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def at(self, name):
        return {"text_document": self.document(name), "position": self.cursors[name]}

    def save(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")

    async def type(self, name, text, language="remo"):
        """Opens or changes a buffer, and gives its diagnostics."""
        lines = text.partition("‸")[0].split("\n")
        self.cursors[name] = types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        uri, text = self.uri(name), text.replace("‸", "")
        self.version += 1
        self.client.diagnostics.pop(uri, None)
        if name in self.texts:
            document = types.VersionedTextDocumentIdentifier(self.version, uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(document, [change])
            )
        else:
            item = types.TextDocumentItem(uri, language, self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name] = text
        await self.until(lambda: uri in self.client.diagnostics)
        return self.diagnostics(name)

    def diagnostics(self, name):
        return list(self.client.diagnostics.get(self.uri(name), []))

    def text(self, name):
        return self.texts.get(name) or (self.folder / name).read_text(encoding="utf-8")

    def cut(self, name, span):
        """The text of a range that lies on one line."""
        line = self.text(name).splitlines()[span.start.line].encode("utf-16-le")
        return line[2 * span.start.character : 2 * span.end.character].decode("utf-16-le")

    def edited(self, name, edit):
        """The text of a file after a workspace edit."""
        lines = [line.encode("utf-16-le") for line in self.text(name).split("\n")]
        for each in sorted(
            edit.changes[self.uri(name)], key=lambda it: it.range.start, reverse=True
        ):
            start, end = each.range.start, each.range.end
            line, new = lines[start.line], each.new_text.encode("utf-16-le")
            lines[start.line] = line[: 2 * start.character] + new + line[2 * end.character :]
        return "\n".join(line.decode("utf-16-le") for line in lines)

    async def lenses(self, name):
        lenses = await self.client.text_document_code_lens_async(
            types.CodeLensParams(self.document(name))
        )
        return {(lens.range.start.line, lens.command.title): lens.command for lens in lenses}

    async def click(self, command):
        params = types.ExecuteCommandParams(command.command, command.arguments)
        return await self.client.workspace_execute_command_async(params)

    @staticmethod
    async def until(condition):
        """Waits for something that the server sends unasked. The limit only ends a test that hangs."""
        async with asyncio.timeout(60):
            while not condition():
                await asyncio.sleep(0.005)


def make_client():
    client = pytest_lsp.make_test_lsp_client()
    for method in (types.WORKSPACE_CODE_LENS_REFRESH, types.CLIENT_REGISTER_CAPABILITY):
        client.feature(method)(lambda _params: None)
    return client


@pytest_asyncio.fixture(params=["neovim@v0.11.0", "visual-studio-code"])
async def editor(request, tmp_path):
    folder = tmp_path / "my models é"
    folder.mkdir()
    config = ClientServerConfig([REMO, "lsp", "--jobs", "1"], client_factory=make_client)
    client = await config.start()
    params = types.InitializeParams(client_capabilities(request.param), root_uri=folder.as_uri())
    result = await client.initialize_session(params)
    yield Editor(client, folder, result.capabilities)
    await client.shutdown_session()
    await client.stop()
    assert client.error is None
