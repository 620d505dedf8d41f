"""Diagnostics, hover, the outline, completion and colours."""

import pytest
from lsprotocol import types

ERROR, WARNING = types.DiagnosticSeverity.Error, types.DiagnosticSeverity.Warning


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "a.remo",
            "type 𝔸 = 3\r\n/* 😀 */ axiom some 𝔹\r\naxiom all x: 𝔸 | no 𝔸\r\nrel R : 𝔸 * Z",
            [("𝔹", ERROR), ("Z", ERROR), ("x", WARNING)],
        ),
        ("a.als", "sig 𝔸 { f: Bee }\nfact { /* 😀 */ some Sea }", [("Bee", ERROR), ("Sea", ERROR)]),
        ("a.als", "\ufeffsig A { f: B }\u00a0sig B {} fact { no B.f }", [("B.f", WARNING)]),
        ("a.in", "formulas(sos).\nx * y * z = x.\nend_of_list.", [("*", ERROR)]),
        ("a.p", "fof(a, axim, p).", [("axim", ERROR)]),
        ("untitled:Untitled-1", "type A = 1\naxiom B", [("B", ERROR)]),
    ],
)
async def test_each_diagnostic_marks_its_text(editor, name, text, expected):
    found = await editor.type(name, text)
    assert [(editor.cut(name, each.range), each.severity) for each in found] == expected


async def test_a_module_is_read_from_its_buffer_and_then_from_the_disk_again(editor):
    editor.save("lib.als", "module lib\nsig A {}")
    assert await editor.type("main.als", "open lib\nrun { some A }") == []
    await editor.type("lib.als", "module lib\nsig B {}")
    await editor.until(lambda: editor.diagnostics("main.als"))
    assert "`A` is not found" in editor.diagnostics("main.als")[0].message
    editor.client.text_document_did_close(
        types.DidCloseTextDocumentParams(editor.document("lib.als"))
    )
    await editor.until(lambda: not editor.diagnostics("main.als"))


async def test_an_error_in_a_used_file_is_shown_there_until_it_is_mended(editor):
    editor.save("lib.remo", "type A = 2\naxiom /* 😀 */ lost")
    [summary] = await editor.type("main.remo", 'use "lib.remo"')
    await editor.until(lambda: editor.diagnostics("lib.remo"))
    assert editor.cut("lib.remo", editor.diagnostics("lib.remo")[0].range) == "lost"
    assert summary.related_information[0].location.uri == editor.uri("lib.remo")
    editor.save("lib.remo", "type A = 2")
    change = types.FileEvent(editor.uri("lib.remo"), types.FileChangeType.Changed)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([change]))
    await editor.until(lambda: not editor.diagnostics("lib.remo") + editor.diagnostics("main.remo"))


@pytest.mark.parametrize(
    ("name", "text", "parts"),
    [
        (
            "a.remo",
            "type A, B = 2 rel r : A * B\n// Back *again*.\ndef d = r . ~r axiom no ‸d",
            ["`A * A`", r"\*again\*"],
        ),
        (
            "a.remo",
            "type A, B = 2 rel r : A * B axiom all x: A, y: x.r | some ‸y",
            ["an atom of `B`"],
        ),
        ("a.remo", "type A, B = 2 rel r : A * B axiom some A ‸. r", ["a set of `B`"]),
        ("a.remo", "graph axiom ‸transitive(adj)", ["r . r <= r"]),
        ("a.als", "sig A { f: set B } sig B {} run { some A.‸f }", ["f: set B", "`A->B`"]),
        ("a.als", "sig A { f: set B } sig B {} run { let b = A.f | some ‸b }", ["`B`"]),
        (
            "a.als",
            "open util/ordering[A] sig A {} run { some first.‸nexts }",
            ["fun nexts[from: elem]"],
        ),
    ],
)
async def test_hover_gives_the_declaration_and_the_type(editor, name, text, parts):
    await editor.type(name, text)
    hover = await editor.client.text_document_hover_async(types.HoverParams(**editor.at(name)))
    assert all(part in hover.contents.value for part in parts), hover.contents.value


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "a.remo",
            "enum C = r, g\naxiom (\nset S : C\nproperty p: no S",
            {"C": ["r", "g"], "S": [], "p": []},
        ),
        (
            "a.als",
            "fact {}\nsig A { f, g: A }\npred p { (\nrun {}",
            {"fact": [], "A": ["f", "g"], "run": []},
        ),
    ],
)
async def test_the_outline_has_all_but_what_is_broken(editor, name, text, expected):
    await editor.type(name, text)
    params = types.DocumentSymbolParams(editor.document(name))
    outline = await editor.client.text_document_document_symbol_async(params)
    assert [(it.name, [child.name for child in it.children]) for it in outline] == list(
        expected.items()
    )


@pytest.mark.parametrize(
    ("name", "text", "present", "absent"),
    [
        (
            "a.remo",
            "graph def d(p) = p\naxiom all v: V | some (v.‸\nset S : V",
            {"v", "S", "adj", "acyclic"},
            {"p", "all"},
        ),
        ("a.remo", "graph axiom all v: V, w: ‸", {"v", "some"}, {"w"}),
        ("a.remo", "type A = 2 // ‸", set(), {"A", "all"}),
        (
            "a.als",
            "sig A { f: A }\npred p[a: A] {\n all b: A | b in a.‸\n}\nfun g[c: A]: A { c }",
            {"a", "b", "f", "g"},
            {"c"},
        ),
        (
            "a.als",
            "open util/ordering[A] as o sig A {}\nrun { let x = A | x = o/‸",
            {"o/first", "x"},
            {"Ord"},
        ),
    ],
)
async def test_completion_offers_what_is_in_scope_in_an_unfinished_text(
    editor, name, text, present, absent
):
    await editor.type(name, text)
    items = await editor.client.text_document_completion_async(
        types.CompletionParams(**editor.at(name))
    )
    labels = {item.label for item in items}
    assert present <= labels and not absent & labels


async def test_colours_tell_a_name_from_the_keyword_that_it_spells(editor):
    await editor.type("a.remo", "/* 😀\n*/ type 𝔸 = 3 set use : 𝔸\naxiom all x: use | x in 𝔸")
    params = types.SemanticTokensParams(editor.document("a.remo"))
    data = (await editor.client.text_document_semantic_tokens_full_async(params)).data
    legend = editor.capabilities.semantic_tokens_provider.legend.token_types
    tokens, line, column = [], 0, 0
    for down, right, length, kind, _ in zip(*[iter(data)] * 5, strict=True):
        line, column = line + down, right if down else column + right
        span = types.Range(types.Position(line, column), types.Position(line, column + length))
        tokens.append(f"{editor.cut('a.remo', span)}:{legend[kind]}")
    assert " ".join(tokens) == (
        "/* 😀:comment */:comment type:keyword 𝔸:type 3:number set:keyword use:property 𝔸:type "
        "axiom:keyword all:keyword x:variable use:property x:variable in:keyword 𝔸:type"
    )
