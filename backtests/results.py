"""What a back-test gives, and the form in which that is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from pages.documents import Block, Document, Table

LABEL = "back-test"
WARNING = "Back-test. These values are hypothetical, and nothing here has been published."
Body = tuple[list[Block], Sequence[str], Sequence[Sequence[str]]]  # blocks, and headings with their rows
_BLOCKS = {block.kind: block for block in get_args(Block)}


@dataclass(frozen=True)
class Result:
    document: Document
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    remarks: Sequence[str] = ()

    def whole(self) -> Document:
        return replace(
            self.document, blocks=[*self.document.blocks, Table("Every back-test row", self.headings, self.rows)]
        )


def sentence(words: str) -> str:
    return words[0].upper() + words[1:]


def as_data(document: Document) -> dict[str, Any]:
    """A plot's series are pairs, since a database need not keep the order of an object's members."""
    blocks = [{"kind": block.kind, **vars(block)} for block in document.blocks]
    for block in blocks:
        if block["kind"] == "plot":
            block["series"] = list(block["series"].items())
    return vars(document) | {"blocks": blocks}


def document_of(data: Mapping[str, Any]) -> Document:
    def block_of(kind: str, **fields: Any) -> Any:
        return _BLOCKS[kind](**fields | ({"series": dict(fields["series"])} if kind == "plot" else {}))

    return Document(data["title"], data["lead"], [block_of(**each) for each in data["blocks"]], data["simulated"])
