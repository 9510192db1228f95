"""A notice's content as plain text."""

from collections.abc import Iterator

from notices.content.blocks import Block, Compared, Content
from notices.content.phrases import labelled


def narrative(content: Content, *, series: bool = False) -> Iterator[str]:
    """A paragraph for each section, without the tables of series unless they are asked for."""
    for heading, blocks in (
        (content["title"], content["lead"]),
        *((section["heading"], section["blocks"]) for section in content["sections"]),
    ):
        kept = blocks if series else _without_series(blocks)
        lines = [line for block in kept for line in _lines(block)]
        yield "\n".join([heading, *(line.replace("\n", " ") for line in lines)])


def heading_of(content: Content) -> str:
    parts = (content["organisation"], content["number"], content["date"], content["stage"])
    return " · ".join(parts)


def closing_of(content: Content) -> list[str]:
    return [content["contacts"], content["signatory"], content["disclaimer"]]


def _without_series(blocks: list[Block]) -> Iterator[Block]:
    """Leave out each headed group that holds a table of series."""
    groups: list[list[Block]] = [[]]
    for block in blocks:
        if block["type"] == "heading":
            groups.append([])
        groups[-1].append(block)
    for group in groups:
        if not any(block.get("series") for block in group):
            yield from group


def _lines(block: Block) -> list[str]:
    if block["type"] == "facts":
        return [labelled(row["label"], row["text"]) for row in block["rows"]]
    if block["type"] == "comparison":
        return [labelled(row["label"], _values(row)) for row in block["rows"]]
    if block["type"] == "table":
        return [" | ".join(row) for row in (block["columns"], *block["rows"])]
    if block["type"] == "formulas":
        return block["lines"]
    return [] if block["type"] == "chart" else [block["text"]]


def _values(row: Compared) -> str:
    return f"{row['before']} → {row['after']}" if row["before"] else row["after"]
