"""Definitions, references and renaming."""

from pathlib import Path

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path


async def rename(editor, name, new):
    return await editor.client.text_document_rename_async(
        types.RenameParams(new_name=new, **editor.at(name))
    )


async def definition(editor, name, text):
    await editor.type(name, text)
    [place] = await editor.client.text_document_definition_async(
        types.DefinitionParams(**editor.at(name))
    )
    return place


async def test_a_definition_is_found_in_another_file(editor):
    editor.save("lib.remo", "type G = 2\n/* 😀 */ fun * : G * G -> G")
    place = await definition(editor, "a.remo", 'use "lib.remo" axiom all x: G | x ‸* x = x')
    assert (place.uri, place.range.start) == (editor.uri("lib.remo"), types.Position(1, 13))
    place = await definition(editor, "a.remo", 'use "li‸b.remo"')
    assert place.uri == editor.uri("lib.remo")


async def test_a_built_in_module_can_be_looked_into(editor):
    place = await definition(editor, "a.als", "open util/ordering[A] sig A {} run { some la‸st }")
    lines = Path(to_fs_path(place.uri)).read_text(encoding="utf-8").splitlines()
    assert lines[place.range.start.line].startswith("fun last")


async def test_references_and_renaming_reach_the_files_that_are_not_open(editor):
    library = "module lib\nsig A { ‸f: A } sig B { f: B }"
    editor.save("lib.als", library.replace("‸", ""))
    editor.save("user.als", "open lib\nrun { /* 😀 f */ some A.lib/f and some B.f }")
    editor.save("other/stranger.als", "sig A { f: A }")
    await editor.type("lib.als", library)
    params = types.ReferenceParams(context=types.ReferenceContext(False), **editor.at("lib.als"))
    [use] = await editor.client.text_document_references_async(params)
    assert (use.uri, editor.cut("user.als", use.range)) == (editor.uri("user.als"), "f")
    edit = await rename(editor, "lib.als", "next_one")
    assert len(edit.changes) == 2
    assert editor.edited("lib.als", edit) == "module lib\nsig A { next_one: A } sig B { f: B }"
    assert (
        editor.edited("user.als", edit)
        == "open lib\nrun { /* 😀 f */ some A.lib/next_one and some B.f }"
    )


async def test_a_letter_is_renamed_under_its_prime(editor):
    await editor.type("a.remo", "word { a, b } init: no ‸a step: a' = b && some a: P | a in b'")
    edit = await rename(editor, "a.remo", "idle")
    assert (
        editor.edited("a.remo", edit)
        == "word { idle, b } init: no idle step: idle' = b && some a: P | a in b'"
    )


@pytest.mark.parametrize(
    ("name", "text", "new", "reason"),
    [
        ("a.remo", "type A = 2 set ‸S : A axiom all x: A | x in S", "x", "another name"),
        ("a.remo", "type A = 2 set ‸S, T : A", "T", "already declared"),
        ("a.remo", "type A = 2 set ‸S : A", "all", "expected a name"),
        ("a.remo", "type A = 2 set ‸S : A", "S, T", "one word"),
        ("a.remo", "graph axiom no ‸adj", "edge", "built in"),
        ("a.als", "sig ‸A {}\nfact { some A. }", "B", "mend it first"),
        ("a.als", "sig A { ‸f: A } sig B { f: B } fact { some f }", "g", "several meanings"),
    ],
)
async def test_a_renaming_that_could_change_the_meaning_is_refused(editor, name, text, new, reason):
    await editor.type(name, text)
    with pytest.raises(JsonRpcException, match=reason):
        await rename(editor, name, new)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        (
            "a.remo",
            "graph axiom all ‸v: V | some ( v ).adj",
            "graph axiom all w: V | some ( w ).adj",
        ),
        (
            "a.als",
            'sig A {} pred p[b, ‸b": A] { b" != (b) }',
            "sig A {} pred p[b, w: A] { w != (b) }",
        ),
    ],
)
async def test_a_variable_is_renamed_and_nothing_around_it(editor, name, text, expected):
    await editor.type(name, text)
    assert editor.edited(name, await rename(editor, name, "w")) == expected
