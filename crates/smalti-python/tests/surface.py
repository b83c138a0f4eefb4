"""Prints the public names, signatures and keywords of the package, for `api/python.txt`."""

import dataclasses
import inspect
import tempfile
from functools import cached_property

import smalti
import smalti.ray


def signature(function):
    """Without types, which Python versions print differently."""
    found = inspect.signature(function)
    parameters = [one.replace(annotation=one.empty) for one in found.parameters.values() if one.name != "self"]
    return found.replace(parameters=parameters, return_annotation=found.empty)


def members(name, kind):
    if issubclass(kind, Exception):
        yield f"class {name}({kind.__base__.__name__})"
    elif dataclasses.is_dataclass(kind):
        yield f"class {name}(*, fields)"
        for field in dataclasses.fields(kind):
            assert field.kw_only
            yield f"{name}.{field.name}" + ("" if field.default is dataclasses.MISSING else f" = {field.default!r}")
    else:
        is_built_by_users = any(one != "_" for one in signature(kind).parameters)
        yield f"class {name}{signature(kind) if is_built_by_users else ''}"
    for key, member in sorted(vars(kind).items()):
        if isinstance(member, property | cached_property) and key[0] != "_":
            yield f"{name}.{key}"
        elif callable(getattr(kind, key, None)) and key[0] != "_":
            yield f"{name}.{key}{signature(getattr(kind, key))}"


def keywords(name, call):
    """A call names those that it takes when it is given another."""
    try:
        call(unknown=1)
    except TypeError as error:
        return [f"{name} takes {key}=" for key in sorted(str(error).split("it takes ")[1].split(", "))]
    raise AssertionError(f"{name} takes any keyword")


def lines():
    assert [name for name in dir(smalti) if name[0] != "_"] == sorted([*smalti.__all__, "ray"])
    for module in (smalti, smalti.ray):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield from members(name, value) if inspect.isclass(value) else [f"{name}{signature(value)}"]
    point = [[0, 0, 0]]
    yield from keywords("load", lambda **more: smalti.load(b"", **more))
    yield from keywords("from_meshes", lambda **more: smalti.Scene.from_meshes([smalti.Mesh(point)], **more))
    yield from keywords("render", smalti.Scene.from_arrays(point).render)
    with tempfile.TemporaryDirectory() as folder:
        yield from keywords("ray.render", lambda **more: smalti.ray.render("a", "b", report=f"{folder}/c", **more))


if __name__ == "__main__":
    print(*lines(), sep="\n")
