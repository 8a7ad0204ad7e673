"""Whose code something is: ours, which is trusted, or a user's, which is watched."""

_GALLERY = "orientnet.gallery."


def is_built_in(code: object) -> bool:
    """For a class, a function, or the name of a module. The gallery counts as a user's."""
    module = _module(code)
    return module.startswith("orientnet.") and not module.startswith(_GALLERY)


def is_in_gallery(code: object) -> bool:
    return _module(code).startswith(_GALLERY)


def _module(code: object) -> str:
    return str(code if isinstance(code, str) else getattr(code, "__module__", None))
