"""structure.py OBJECTS: checks the tree below the current folder against the rules in
docs/architecture.md. OBJECTS is the folder with the compiled sources, whose symbols show the calls.
"""
import graphlib
import pathlib
import re
import subprocess
import sys
from collections.abc import Iterator

# What a folder may include besides itself. The longest folder that holds a file decides.
MAY_INCLUDE: dict[str, list[str]] = {
    "base/": [],
    "proto/": ["base/"],
    "sched/": ["base/", "proto/"],
    "lib/": ["base/", "proto/"],
    "lib/config/": ["base/", "proto/", "lib/", "sched/profile.h"],
    "iub/": ["base/", "proto/", "sched/", "lib/"],
    "cbc_if/": ["base/", "proto/", "sched/", "lib/"],
    "daemon/": ["base/", "proto/", "sched/", "lib/", "iub/", "cbc_if/"],
    "tools/nodeb/": ["base/", "proto/", "lib/"],
    "tools/pwsctl/": ["base/", "proto/", "lib/"],
}
RADIOS = ["umts", "lte"]
# Here a radio is named only in its own folder, and in the files that list the radios.
COMMON_TO_RADIOS = ("sched/", "iub/", "lib/capture/", "tools/nodeb/")
LISTS_OF_RADIOS = {"radios", "radio_parameters"}

COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"', re.S)


def includes(path: pathlib.Path) -> list[str]:
    return re.findall(r'^#include "(.*)"', path.read_text(), re.M)


def identifiers(path: pathlib.Path) -> set[str]:
    return set(re.findall(r"\w+", COMMENT_OR_STRING.sub(" ", path.read_text())))


def check_includes(path: pathlib.Path) -> Iterator[str]:
    folders = [folder for folder in MAY_INCLUDE if str(path).startswith(folder)]
    if not folders:
        yield f"{path}: its folder has no row in MAY_INCLUDE"
        return
    folder = max(folders, key=len)
    for header in includes(path):
        if not header.startswith((folder, *MAY_INCLUDE[folder])):
            yield f"{path}: {folder} may not include {header}"


def check_radio_names(path: pathlib.Path) -> Iterator[str]:
    if not str(path).startswith(COMMON_TO_RADIOS) or path.stem in LISTS_OF_RADIOS:
        return
    for name in sorted(identifiers(path) | set(includes(path))):
        for radio in RADIOS:
            if radio in re.split(r"[_/.]", name.lower()) and radio not in path.parts:
                yield f"{path}: {name} names {radio} outside its folder"


def symbols(objects: pathlib.Path, source: pathlib.Path, which: str) -> list[str]:
    command = ["nm", "--extern-only", "--format=just-symbols", which,
               str(objects / source.with_suffix(".o"))]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def check_own_header(source: pathlib.Path, defined: list[str]) -> Iterator[str]:
    header = source.with_suffix(".h")
    declared = identifiers(header) if header.exists() else set()
    for name in defined:
        is_for_linker = name == "main" or name.startswith("__") or not name.isidentifier()
        if name not in declared and not is_for_linker:
            yield f"{source}: {name} is neither static nor declared in {header}"


def check_calls(uses: dict[pathlib.Path, set[pathlib.Path]]) -> Iterator[str]:
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield "these call each other in a circle: " + " -> ".join(map(str, error.args[1][::-1]))


def check(objects: pathlib.Path) -> Iterator[str]:
    tops = {folder.split("/")[0] for folder in MAY_INCLUDE}
    paths = sorted(path for top in tops for path in pathlib.Path(top).rglob("*.[ch]"))
    for path in paths:
        yield from check_includes(path)
        yield from check_radio_names(path)
    sources = [path for path in paths if path.suffix == ".c"]
    owners: dict[str, pathlib.Path] = {}
    for source in sources:
        defined = symbols(objects, source, "--defined-only")
        owners.update(dict.fromkeys(defined, source))
        yield from check_own_header(source, defined)
    yield from check_calls({
        source: {owners[name] for name in symbols(objects, source, "--undefined-only")
                 if name in owners}
        for source in sources})


if __name__ == "__main__":
    faults = list(check(pathlib.Path(sys.argv[1])))
    print("\n".join(faults) or "The includes, headers and calls follow the rules.")
    sys.exit(bool(faults))
