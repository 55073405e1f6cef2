"""The tables of sentences are held against each other, and against the code that says them."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

import sterbefall
from sterbefall.epidemiology.content import GERMAN  # the publication's sentences and the epidemic's
from sterbefall.language import TERMINAL, Language
from sterbefall.language.formats import Formats
from sterbefall.nowcasting.methods import METHODS
from sterbefall.publication import wording

PACKAGE = Path(sterbefall.__file__).parent
MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_bytes())
    for part in ("publication", "epidemiology")
    for path in (PACKAGE / part).rglob("*.py")
}
BILINGUAL = ("weekly/bulletin.py", "weekly/assemble.py", "document.py", "tables.py", "wording/__init__.py")
# The English bulletin does not say which years are lacking.
SHORTER_IN_ENGLISH = {"left-out.chosen-years", "left-out.few-years", "left-out.no-years"}


def fields(sentence):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(sentence) if name]


def facts(sentence):
    """The names of the facts that a sentence needs, those within a format included."""
    own = {re.match(r"\w+", name)[0] for name, _ in fields(sentence)}
    return own.union(*(facts(spec) for _, spec in fields(sentence)))


def patterns(key, function):
    """The keys that an expression may stand for, as regular expressions."""
    if isinstance(key, ast.Constant):
        return [re.escape(key.value)]
    if isinstance(key, ast.IfExp):
        return patterns(key.body, function) + patterns(key.orelse, function)
    if isinstance(key, ast.JoinedStr):
        parts = (
            re.escape(part.value) if isinstance(part, ast.Constant) else r"[\w-]+" for part in key.values
        )
        return ["".join(parts)]
    assigned = [
        node
        for node in ast.walk(function)
        if isinstance(node, ast.Assign)
        and ast.unparse(node.targets[0]) == ast.unparse(key)
        and node.lineno < key.lineno
    ]
    return patterns(max(assigned, key=lambda node: node.lineno).value, function) if assigned else []


def calls(*names):
    """Each call of such a method with its module, the keys that it may ask for, and the facts it gives."""
    for module, tree in MODULES.items():
        for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
            for call in (node for node in ast.walk(function) if isinstance(node, ast.Call)):
                if ast.unparse(call.func).split(".")[-1] in names:
                    yield module, patterns(call.args[0], function), {given.arg for given in call.keywords}


def test_both_languages_have_the_same_sentences_with_the_same_facts():
    german = Language("de").with_sentences(*Path(wording.__file__).parent.glob("*de.toml")).sentences
    english = wording.ENGLISH.sentences
    assert german.keys() == english.keys()
    names = {key: [{name for name, _ in fields(table[key])} for table in (german, english)] for key in german}
    assert {key for key, (one, other) in names.items() if one != other} == SHORTER_IN_ENGLISH


def test_every_sentence_that_is_asked_for_exists_and_gets_its_facts():
    asked = [(module, key, given) for module, keys, given in calls("say") for key in keys]
    assert len(asked) > 200
    for module, key, given in asked:
        for language in [GERMAN, wording.ENGLISH] if module.endswith(BILINGUAL) else [GERMAN]:
            found = [sentence for name, sentence in language.sentences.items() if re.fullmatch(key, name)]
            assert found, f"{module} says {key}, which {language.code} lacks"
            if re.escape(key.replace("\\", "")) == key:  # one key, and no family of them
                assert facts(found[0]) <= {*given, "units"}, f"{module} gives {key} too few facts"


def test_no_sentence_is_unused():
    used = [key for _, keys, _ in calls("say") for key in keys]
    used += [rf"{table}\..+" for _, tables, _ in calls("term", "terms") for table in tables]
    # The labels of columns and lines are also said in loops over their keys.
    nodes = (node for tree in MODULES.values() for node in ast.walk(tree))
    labels = {node.value for node in nodes if isinstance(node, ast.Constant) and "." not in str(node.value)}
    asked_for = re.compile("|".join(used)).fullmatch
    assert [key for key in GERMAN.sentences if not asked_for(key) and key not in labels] == []


def test_every_format_exists():
    sentences = [*GERMAN.sentences.values(), *wording.ENGLISH.sentences.values()]
    specs = {spec.split("|")[0] for sentence in sentences for _, spec in fields(sentence)}
    assert specs - {""} <= vars(Formats).keys()


def test_every_method_has_a_german_name():
    assert GERMAN.terms("method").keys() == METHODS.keys()


@pytest.mark.parametrize(("language", "space"), [(GERMAN, "\xa0"), (TERMINAL, " ")])
def test_text_in_a_fact_is_never_interpreted(language, space):
    name = "~{count:date}|{0.__class__}"
    assert language.fill("{name}~{count:,}", name=name, count=1200) == f"{name}{space}1,200"
