"""Circles of imports, counting those for typing."""

import grimp

# These hold each other, and a protocol between them would only repeat a class.
KNOWN = {
    *("runtime.alignment", "runtime.behaviour", "runtime.instance"),
    *("engine.lateness", "engine.process", "engine.swap"),
    *("analysis.names", "analysis.symbols"),
}


def test_there_is_no_new_circle():
    graph = grimp.build_graph("idyl_live", cache_dir=None)
    in_a_circle = {
        module.removeprefix("idyl_live.")
        for module in graph.modules
        if any(graph.chain_exists(each, module) for each in graph.find_modules_directly_imported_by(module))
    }
    assert in_a_circle == KNOWN
