"""Any text gives a model or one of our errors, and layout never changes a model."""

import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_pipeline.errors import ModelError
from estimation.language.reader import expand, parse
from tests.estimation.language.samples import BASE, HEAD

MODELS = Path(__file__).parents[2] / "models"
TOKEN = re.compile(r"\s+|[\w.]+|.", re.DOTALL)
FILES = [TOKEN.findall(path.read_text(encoding="latin-1")) for path in sorted(MODELS.glob("*.mod"))]
WORDS = st.sampled_from(
    sorted({token for tokens in FILES for token in tokens} | {"1e999", "nan", "\n@#", "é"})
)
MACRO_WORDS = st.sampled_from(
    re.findall(
        r"\S+",
        '1 0 2.5 1e999 "s" v v[ f( true [ ] ( ) , : + - * / ^ == < ! && | & in for when (real) (array) '
        "length( sum( mod( round( defined( nan",
    )
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("any")
    (folder / "regions.inc").write_bytes((MODELS / "parts" / "regions.inc").read_bytes())
    return folder / "any.mod"


def model_or_error(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with suppress(ModelError):
        model = parse(expand(path))
        assert len(model.equations) == len(model.variables + model.auxiliaries) > 0


@given(content=st.binary() | st.text())
def test_any_bytes(path, content):
    model_or_error(path, content)


@settings(max_examples=150)
@given(
    opening=st.sampled_from(["", "model;", "shocks;", "initval;", "estimated_params;", "a ="]),
    words=st.lists(WORDS),
)
def test_any_words(path, opening, words):
    model_or_error(path, f"{BASE}{opening} {' '.join(words)}; end;")


@settings(max_examples=150)
@given(words=st.lists(MACRO_WORDS, max_size=8))
def test_any_macro(path, words):
    model_or_error(path, f'@#define v = [1, "a"]\n@#define f(x) = x + 1\n@{{{" ".join(words)}}}')


@settings(max_examples=200)
@given(
    tokens=st.sampled_from(FILES),
    edits=st.lists(
        st.tuples(st.integers(0, 10**4), st.integers(0, 3), st.just("") | WORDS), min_size=1, max_size=3
    ),
)
def test_any_damage_to_a_real_file(path, tokens, edits):
    tokens = list(tokens)
    for at, length, word in edits:
        tokens[at % len(tokens) : at % len(tokens) + length] = [word]
    model_or_error(path, "".join(tokens))


@given(data=st.data())
def test_layout_and_comments_do_not_matter(path, data):
    gaps = st.sampled_from([" ", "\t", "\r\n", " /* ; ' */ ", " // end; $\n", " % y = 1; /*\n"])
    words = TOKEN.findall("model;y=a*y(-1)^2+max(b,e);end;a=b/8;")
    results = []
    for text in (" ".join(words), "".join(word + data.draw(gaps) for word in words)):
        path.write_bytes((HEAD + text).encode())
        model = parse(expand(path))
        results.append((model.equations[0].residual, model.parameters))
    assert results[0] == results[1]
