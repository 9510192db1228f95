"""What members would miss in a notice. Advice is not a warning: nobody acknowledges it."""

from collections.abc import Iterator

from adjustments.engine import exact
from adjustments.engine.contracts import Deliverable
from adjustments.engine.refusal import Caution
from adjustments.engine.text import Text
from adjustments.workflow.report_types import Advice, ClassReport, Report, StoredTerms

Found = Iterator[tuple[str, str, Text]]
_CHARACTERS_NAMED = 8


def advice_on(report: Report) -> list[Advice]:
    """Each names the term that would answer it."""
    classes = [one for part in report["parts"] for one in part["classes"]]
    adjusted = [one for one in classes if one["method"] not in (None, "none", "close_out")]
    held = [Deliverable.from_json(one["after"]["deliverable"]) for one in adjusted if one["after"]]
    found = (
        *_basis(report["terms"], held),
        *_identifiers(report, held),
        *_limit(report["terms"], adjusted),
    )
    return [{"code": code, "field": field, "text": text.to_json()} for code, field, text in found]


def unprintable(characters: list[str]) -> Caution:
    """This one is a warning: members would be sent a name that they cannot read."""
    named = (f"{each} (U+{ord(each):04X})" for each in characters[:_CHARACTERS_NAMED])
    text = Text(
        "No installed font can print %(characters)s, so the notice’s PDF will show codes in their"
        " place. Change the text, or ask an administrator to install a font.",
        characters=", ".join(named) + ("…" if len(characters) > _CHARACTERS_NAMED else ""),
    )
    return Caution("unprintable", text)


def _basis(terms: StoredTerms, held: list[Deliverable]) -> Found:
    waiting = dict.fromkeys(name for each in held for name in each.in_lieu)
    texts = (words.get("cash_in_lieu_basis", "") for words in terms.get("wording", {}).values())
    if waiting and not any(text.strip() for text in texts):
        text = Text(
            "Say how the cash in lieu of %(securities)s will be priced, and on which day.",
            securities=", ".join(waiting),
        )
        yield "cash_in_lieu_basis", "wording.en.cash_in_lieu_basis", text


def _identifiers(report: Report, held: list[Deliverable]) -> Found:
    for symbol in dict.fromkeys(name for each in held for name in each.securities):
        known = report["securities"].get(symbol)
        if not (known and (known["isin"] or known["cusip"])):
            text = Text(
                "Give the ISIN or CUSIP of %(security)s, which the contracts deliver.",
                security=symbol,
            )
            yield "identifier", f"securities.{symbol}", text


def _limit(terms: StoredTerms, adjusted: list[ClassReport]) -> Found:
    multiplied = [one["before"] for one in adjusted if exact.read(one["contract_factor"]) > 1]
    if multiplied and "position_limit" not in terms:
        text = Text(
            "Positions in %(symbols)s multiply. Give the new position limit, and the date until"
            " which it holds.",
            symbols=", ".join(dict.fromkeys(side["label"] for side in multiplied)),
        )
        yield "position_limit", "position_limit", text
    elif multiplied and "position_limit_until" not in terms:
        limit = exact.read(terms["position_limit"])
        if any(limit > (side["position_limit"] or limit) for side in multiplied):
            text = Text("The position limit rises. Give the date until which it holds.")
            yield "position_limit_until", "position_limit_until", text
