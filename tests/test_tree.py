"""The rules of docs/architecture.md that import-linter cannot check."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MOST_MODULES = 16


@pytest.fixture(scope="module")
def modules():
    paths = (ROOT / "ms_workbench").rglob("[!_]*.py")
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
        for path in paths
    }


def public_classes(modules):
    for module, tree in modules.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                yield module, node


def test_no_folder_has_too_many_modules(modules):
    sizes = Counter(module.rpartition(".")[0] for module in modules)
    assert {folder: size for folder, size in sizes.items() if size > MOST_MODULES} == {}


def test_no_public_class_name_has_two_meanings(modules):
    counts = Counter(node.name for _, node in public_classes(modules))
    assert [(m, node.name) for m, node in public_classes(modules) if counts[node.name] > 1] == []


def test_no_modules_import_each_other_even_inside_functions(modules):
    graph = {
        module: {
            name
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        }
        for module, tree in modules.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= modules.keys()


def test_every_public_class_has_a_docstring(modules):
    bare = [(m, node.name) for m, node in public_classes(modules) if not ast.get_docstring(node)]
    assert bare == []
