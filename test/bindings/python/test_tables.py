"""Python offers all that the families' tables declare, and the tables all of their structs."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest

import feasor
from feasor import _core

TABLES = _core.tables({})
HEADERS = "".join(
    path.read_text() for path in (Path(__file__).parents[3] / "lib/include/feasor").glob("*.hpp")
)
NESTED = {"eas": feasor.EasOptions, "steps": feasor.SgpSteps}
NO_SCALAR = r"VectorView|Callback|ShouldStop|Preconditioner|std::function|std::shared_ptr"


def members_of(struct):
    """Those of a member that is a struct of options stand in its place."""
    body = re.search(rf"^struct {struct} {{\n(.*?)^}};", HEADERS, re.DOTALL | re.MULTILINE)[1]
    for kind, name in re.findall(r"^  ([^/\s].*?) (\w+)(?: = [^;]*|{});", body, re.MULTILINE):
        if kind.endswith(("Options", "Steps")):
            yield from members_of(kind)
        elif not re.match(NO_SCALAR, kind):
            yield name


@pytest.mark.parametrize("family", TABLES)
def test_the_tables_have_every_member_of_their_structs(family):
    options, fields = TABLES[family]
    declared = sorted(members_of(f"{family.title()}Options"))
    assert sorted(name.split(".")[-1] for name in options) == declared
    assert set(members_of(f"{family.title()}Result")) - {"uncertainties"} <= set(fields)


@pytest.mark.parametrize("family", TABLES)
def test_python_has_a_keyword_for_every_option_and_a_field_for_every_result(family):
    options, fields = TABLES[family]
    for option in options:
        owner = getattr(feasor, family)
        for name in option.split("."):
            assert name in inspect.signature(owner).parameters, option
            owner = NESTED.get(name)
    result = getattr(feasor, f"{family.title()}Result")
    assert set(fields) <= {field.name for field in dataclasses.fields(result)}
