"""Gives a public function the keywords that the groups declare."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

P = ParamSpec("P")
Call = TypeVar("Call")
Answer = TypeVar("Answer")


def called_like(call: Callable[P, Call]) -> Callable[[Callable[[Call], Answer]], Callable[P, Answer]]:
    """The function takes a dataclass, but callers, type checkers and `help` see the fields as arguments."""
    fields: Any = call

    def decorate(function: Callable[[Call], Answer]) -> Callable[P, Answer]:
        @wraps(function)
        def public(*args: P.args, **kwargs: P.kwargs) -> Answer:
            return function(call(*args, **kwargs))

        # Python names it in the error for a wrong keyword.
        fields.__init__.__qualname__ = function.__name__
        types = get_type_hints(fields.__init__) | {"return": function.__annotations__["return"]}
        found, declared = inspect.signature(call).parameters, fields.declared
        names = [*(name for name in found if name not in declared), *declared]
        parameters = [found[name].replace(annotation=types[name]) for name in names]
        vars(public)["__signature__"] = inspect.Signature(parameters, return_annotation=types["return"])
        public.__annotations__ = types
        lines = [
            f"- `{name}`: {each.help.text}"
            + f"; False to {each.help.when_false}" * bool(each.help.when_false)
            for name, each in declared.items()
        ]
        public.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Options:", "", *lines])
        return public

    return decorate
