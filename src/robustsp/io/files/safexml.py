"""An XML parser that never expands an entity."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, NoReturn
from xml.parsers import expat

from robustsp.errors import InputError


class _RootReachedError(Exception):
    pass


@contextmanager
def xml_parser(source: str) -> Iterator[expat.XMLParserType]:
    """A parser whose faults, within the block, become InputErrors."""
    parser = expat.ParserCreate()
    parser.buffer_text = True

    def refuse(name: str, *_: object) -> NoReturn:
        raise InputError(f"{source}, line {parser.CurrentLineNumber}: the XML entity {name!r} is not allowed")

    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        yield parser
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{source}: not well-formed XML ({error})") from None


def refuse_entities(source: str, data: IO[bytes]) -> None:
    """Check XML that another library will parse. Entities can only be declared before the root."""

    def stop(*_: object) -> NoReturn:
        raise _RootReachedError

    with xml_parser(source) as parser, suppress(_RootReachedError):
        parser.StartElementHandler = stop
        parser.ParseFile(data)
