"""The comment in which a model file says how it is fitted."""

import pytest

from data_pipeline.errors import ModelError
from estimation.models.declaration import Declaration, read_declaration
from estimation.solver.load import built_in_models, load, locate


def declared(tmp_path, text):
    path = tmp_path / "mine.mod"
    path.write_text(f"var y;\n\n/* dsgefit\n{text}\n*/\n")
    return read_declaration(path)


@pytest.mark.parametrize("name", built_in_models())
def test_a_copy_under_any_name_declares_the_same(tmp_path, name):
    copy = tmp_path / "mine.mod"
    copy.write_bytes(locate(name).read_bytes().replace(b"\n", b"\r\n"))
    assert read_declaration(copy) == read_declaration(name) != Declaration()
    assert locate(name).stem.isidentifier()  # or Dynare would refuse the file


def test_like_changes_only_what_is_named(tmp_path):
    mine, soe = declared(tmp_path, 'like = "soe"\nparameters.phi.starts = [1, 2]'), read_declaration("soe")
    assert (mine.parameter("phi").starts, mine.parameter("phi").times) == ((1, 2), "capital")
    assert mine.country == soe.country and mine.parameter("psi") == soe.parameter("psi")


def test_starts_outside_the_bounds_are_not_used():
    declaration, names = read_declaration("soe"), load("soe").steady_names
    assert declaration.free_parameter("phi", (1e-12, 1e3), names).scale == "capital"
    assert declaration.free_parameter("phi", (1e-12, 1e3), ()).typical is None
    assert declaration.free_parameter("omega", (2, 3), names).typical is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("period = year", "line 4"),
        ('like = "soe"\n[country]\ntarget = []', "unknown field `target`"),
        ("parameters.phi.starts = 3", "Expected `array"),
        ('like = "sow"', "Did you mean soe"),
        ("*/\n/* dsgefit", "line 5: This is a second"),
    ],
)
def test_a_wrong_declaration_is_explained(tmp_path, text, message):
    with pytest.raises(ModelError, match=message):
        declared(tmp_path, text)
