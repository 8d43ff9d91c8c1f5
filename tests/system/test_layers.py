"""Each layer includes only those before it, and only fuse/ knows libfuse."""

import graphlib
import re

from harness import ROOT

# The folders of one row may use each other, in one direction.
LAYERS = [
    ["devgeom"],
    ["core/base"],
    ["core/image"],
    ["core/vtoc"],
    ["core/dadsm"],
    ["core/access"],
    ["core/catalog", "core/protect"],
    ["core/check", "core/service"],
    ["core/tree"],
    ["fuse"],
    ["cli"],
]
RANKS = {folder: rank for rank, row in enumerate(LAYERS) for folder in row}


def layer(path):
    return next((folder for folder in RANKS if path.startswith(folder + "/")), None)


def includes(opener):
    """(source, header) for each #include in the product that starts with the given character."""
    found = [
        (str(path.relative_to(ROOT)), header)
        for top in ("devgeom", "core", "fuse", "cli")
        for path in (ROOT / top).rglob("*.[ch]")
        for header in re.findall(rf'^\s*#\s*include\s*{opener}([^">]+)', path.read_text(), re.M)
    ]
    assert found
    return found


def test_includes_lead_from_the_root_into_a_layer():
    for source, header in includes('"'):
        assert layer(source) and layer(header), f"{source} includes {header}"
        assert ".." not in header and (ROOT / header).is_file(), f"{source} includes {header}"


def test_no_layer_includes_a_later_one():
    for source, header in includes('"'):
        assert RANKS[layer(header)] <= RANKS[layer(source)], f"{source} includes {header}"


def test_no_two_layers_include_each_other():
    graph = graphlib.TopologicalSorter()
    for source, header in includes('"'):
        if layer(source) != layer(header):
            graph.add(layer(source), layer(header))
    assert next(graph.static_order()) == "devgeom"


def test_angle_brackets_are_for_other_projects_headers():
    assert [(source, header) for source, header in includes("<") if layer(header)] == []


def test_only_the_fuse_adapter_includes_libfuse():
    users = {source for source, header in includes("<") if "fuse" in header}
    assert {source for source in users if layer(source) != "fuse"} == set()
    leaks = [pair for pair in includes('"') if pair[1] in users and layer(pair[0]) != "fuse"]
    assert leaks == []
