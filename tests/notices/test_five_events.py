"""The five real events, from their terms to the PDF in each language and to the book."""

import io
from decimal import Decimal as D

import pytest
from pypdf import PdfReader

from adjustments.book.models import ContractClass, Series
from adjustments.workflow import applying
from exdate.demo import events
from exdate.demo.book import build_book
from exdate.demo.letterheads import write_letterheads
from tests.desk_support import EFFECTIVE, book_state
from tests.notices.reading import assert_says, file_of, pdf_text, published


@pytest.fixture
def desk(desk):
    build_book(desk.now)
    write_letterheads(desk.now)
    return desk


def listed(symbol):
    return ContractClass.objects.get(symbol=symbol, active=True)


def figures(symbol, column="strike"):
    series = Series.objects.filter(contract_class=listed(symbol), state="open")
    return sorted(set(series.values_list(column, flat=True)))


@pytest.mark.long
def test_hou_moves_two_classes_in_one_notice_and_a_follow_up_fixes_the_half_share(desk):
    action = desk.run("HOU", **events.hou(EFFECTIVE))
    (notice,) = published(desk, action)
    assert (notice.number, notice.stage) == ("MAPLE-2026-001", "final")
    assert_says(
        notice,
        en=[
            "Maple Example Clearing",
            "15 January 2026",
            "For: Trading, equity derivatives · Options back office · Technology · Compliance",
            "Effective date 16 January 2026, at the opening",
            "Currency Canadian dollars (CAD)",
            "HOU → HOU2, HOU1 → HOU3",
            "New CUSIP 440447118",
            "Example Rule 12, section 2",
            "Holders receive 1 new unit in place of every 4 units held.",
            "Number of contracts Unchanged",
            "Multiplier 100 25",
            "Multiplier 50 12.5",
            "12 units of HOU + cash in lieu of 0.5 unit of HOU, amount to be determined",
            "will be fixed on 15 January 2026, and will not change",
            "based on: the last close before",
            "New strike = old strike × 4",
            "250,000 contracts",
            "Limit for new series 75,000 contracts",
            "NOTACUSIP",
            "Open orders Not converted.",
            "Only closing trades",
            "Escrow receipts Not accepted",
            "$2.50 $10.00",
            "$16.00 $64.00",
            "Calls and puts at $8.00 · $9.00",
            "Before: $4.00 × 100 − (100 × $2.25) = $175.00",
            "After: $16.00 × 25 − (25 × $9.00) = $175.00",
            "Before: $12.00 × 50 − (50 × $2.25) = $487.50",
            "After: $48.00 × 12.5 − (12.5 × $9.00) = $487.50",
            "members@maple.example.org",
            "Head of Market Operations",
            "Nothing here is investment advice.",
            "Page 2 of",
        ],
        fr=[
            "FNB Horizons BetaPro NYMEX Pétrole Brut Haussier Plus",
            "Regroupement, 1 pour 4",
            "Date d’entrée en vigueur 16 janvier 2026",
            "HOU → HOU2, HOU1 → HOU3",
            "Multiplicateur 50 12,5",
            "12 parts de HOU + des espèces tenant lieu de 0,5 part de HOU, montant à déterminer",
            "Prix de levée Prix actuels",
            "Séries sans intérêt en cours",
            "soit 12 parts entières",
            "le rajustement prend effet le 16 janvier 2026",
            "250 000 contrats",
            "75 000 contrats",
            "Récépissés d’entiercement",
            "2,50 $ 10,00 $",
            "Avant : 4,00 $ × 100 − (100 × 2,25 $) = 175,00 $",
            "Après : 16,00 $ × 25 − (25 × 9,00 $) = 175,00 $",
            "Avant : 12,00 $ × 50 − (50 × 2,25 $) = 487,50 $",
            "Après : 48,00 $ × 12,5 − (12,5 × 9,00 $) = 487,50 $",
            "Page 2 de",
        ],
    )
    assert figures("HOU2") == [8, 10, 12, 16, 20, 24, 28]
    assert figures("HOU3") == [24, 32, 40, 48, 56, 64]
    assert (listed("HOU2").multiplier, listed("HOU3").multiplier) == (25, D("12.5"))

    fixing = desk.run("HOU", parent=action, **events.hou_cash_in_lieu(EFFECTIVE))
    (follow_up,) = published(desk, fixing)
    assert (follow_up.stage, follow_up.parent) == ("follow_up", notice)
    assert_says(
        follow_up,
        en=[
            "Follows Notice MAPLE-2026-001",
            "0.5 × $9.00 = $4.50",
            "+ $4.50 in cash, in lieu of 0.5 unit of HOU",
        ],
        fr=["Fait suite à Avis MAPLE-2026-001", "0,5 × 9,00 $ = 4,50 $", "+ 4,50 $ en espèces"],
    )
    assert listed("HOU3").deliverable["cash"] == "4.50"


@pytest.mark.long
def test_pre_is_published_without_a_date_and_applies_once_the_final_notice_gives_it(desk):
    before = book_state()
    action = desk.approve(desk.enter("PRE", **events.pre(None)))
    (first,) = published(desk, action)
    assert (first.stage, desk.apply(action)) == ("preliminary", applying.SKIPPED)
    assert book_state() == before
    assert_says(
        first,
        en=[
            "Effective date To be determined",
            "Consolidation, 1 for 100,000",
            "PRE → PRE2",
            "the value in cash, on exercise, of 0.001 share of PRE (post-consolidation)",
            "Still subject to: the lifting of a lien",
            "only the difference between",
            "25,000 contracts",
            "PRE at $0.0004237 before",
            "1,400 contracts 1.4 PRE $59.32",
            "600 contracts 0.6 PRE $25.43",
            "whole position, then rounded up to the cent",
            "price after the event. If the result is above the strike, calls are in the money",
            "= PRE (post-consolidation) ÷ 100,000",
        ],
        fr=[
            "Date d’entrée en vigueur À déterminer",
            "la valeur en espèces, à la levée, de 0,001 action de PRE",
            "1 400 contrats 1,4 PRE 59,32 $",
            "600 contrats 0,6 PRE 25,43 $",
            "arrondi au cent supérieur",
            "les options d’achat sont en jeu",
            "= PRE (après regroupement) ÷ 100 000",
        ],
    )

    desk.finish(desk.revise(action, **events.pre(EFFECTIVE)))
    _, update = published(desk, action)
    assert (update.stage, update.previous) == ("final", first)
    assert "New standard class" not in pdf_text(update)
    assert not ContractClass.objects.filter(symbol="PRE", active=True).exists()
    assert_says(
        update,
        en=["Replaces Notice MAPLE-2026-001", "Effective date To be determined 16 January 2026"],
        fr=["Remplace Avis MAPLE-2026-001", "en vigueur À déterminer 16 janvier 2026"],
    )
    changed = update.content["en"]["sections"][0]["blocks"][0]["rows"]
    assert [row["label"] for row in changed] == ["Effective date", "Still subject to"]
    assert listed("PRE2").deliverable["cash_settled"] == {"PRE": "0.001"}


@pytest.mark.long
def test_tullow_prints_its_formulas_first_and_its_figures_once_the_cum_price_is_known(desk):
    action = desk.approve(desk.enter("TLW", **events.tullow(EFFECTIVE)))
    (first,) = published(desk, action)
    assert first.stage == "preliminary"
    assert_says(
        first,
        en=[
            "GB0001500809",
            "Issuer’s document Press release of 26 December 2025",
            "Cancelled after the session of 15 January 2026",
            "New orders are taken from 16 January 2026",
            "That of 16 January 2026 is measured from reference prices",
            "Holders may buy 25 new shares for every 49 shares held, at 130p a share.",
            "E = (cum price − 130p) ÷ (49 ÷ 25 + 1)",
            "R = (cum price − E) ÷ cum price",
            "Futures TU6",
            "Flex futures YTU",
            "New lot size = 1,000 ÷ R",
            "last settlement price × R",
            "their priority is lost",
            "New standard contract One will be listed",
        ],
        fr=[
            "E = (cours avant détachement − 130 p) ÷ (49 ÷ 25 + 1)",
            "taille du contrat = 1 000 ÷ R",
        ],
    )
    assert pdf_text(first).count("their priority is lost") == 1  # flex has no order book

    desk.finish(desk.revise(action, **events.tullow(EFFECTIVE, "237.30")))
    _, final = published(desk, action)
    assert (final.stage, final.previous) == ("final", first)
    # E = 107.30 ÷ 2.96 = 36.25, and R = 201.05 ÷ 237.30.
    assert_says(
        final,
        en=[
            "Ratio To be determined 0.84723978",
            "= 36.25p",
            "The settlement prices are those of 15 January 2026.",
            "£2,380.00",
            "Lot size 1,000 1,180",
            "238.0000p 201.6431p",
            "238.4000p 201.9820p",
            "237.5500p 201.2618p",
            "TU1 is listed beside the adjusted contract, with a lot size of 1,000.",
        ],
        fr=["Ratio 0,84723978", "1 000 1 180", "238,0000 p 201,6431 p", "TU1 est inscrit"],
    )
    assert "update" not in pdf_text(final)
    last_page = PdfReader(io.BytesIO(file_of(final, "pdf", "fr"))).pages[-1]
    assert "201,2618" in last_page.extract_text()  # and not just the note under that table
    assert pdf_text(final).count("Example: a position") == 1  # it serves for the flex class too
    assert [listed(symbol).multiplier for symbol in ("TU6", "YTU", "TU1")] == [1180, 1180, 1000]
    assert figures("TU6", "price") == [D("201.6431"), D("201.982")]


@pytest.mark.long
def test_wtn_derives_its_deliverable_from_the_election_and_the_proration(desk):
    (notice,) = published(desk, desk.run("WTN", **events.wtn(EFFECTIVE)))
    assert_says(
        notice,
        en=[
            "WTN → WTN1",
            "Walter Energy, Inc. is acquiring Western Coal Corp. (WTN) under a plan of arrangement",
            "Completion 9 January 2026",
            "Delisting, at the close 15 January 2026",
            "chosen 30% in shares and 70% in cash",
            "WLT Walter Energy, Inc. · CUSIP 99000W101",
            "The CUSIP given for WLT is made up",
            "= 0.0114501827… WLT",
            "Strikes, unchanged $3.00 · $4.00",
            "elect $11.50 in cash or 0.114 share of Walter Energy, Inc. (WLT)",
            "0.3 × 0.334800664412873 × 0.114",
            "(1 − 0.3 × 0.334800664412873) × $11.50",
            "1 share of WLT + $1,034.49 in cash + cash in lieu of 0.14501827 share of WLT",
            "volume-weighted average price",
        ],
        fr=[
            "0,3 × 0,334800664412873 × 0,114",
            "1 action de WLT + 1 034,49 $ en espèces + des espèces tenant lieu de 0,14501827",
            "pondéré par le volume",
            "une proportion de 30 % en actions",
            "aux termes d’un plan d’arrangement",
        ],
    )
    assert "11.45" not in pdf_text(notice)
    held = {"shares": {"WLT": "1"}, "cash": "1034.49", "in_lieu": {"WLT": "0.14501827"}}
    assert listed("WTN1").deliverable == held


@pytest.mark.long
def test_tzq_becomes_a_basket_and_its_follow_up_says_who_pays_and_who_receives(desk):
    action = desk.run("TZH", **events.tzq(EFFECTIVE))
    assert_says(
        published(desk, action)[0],
        en=["89 shares of TZC + 10 shares of XTR + cash in lieu of 0.731519 share of TZC"],
        fr=["89 actions de TZC + 10 actions de XTR", "0,268481 action de XTR"],
    )
    fixing = desk.run("TZH", parent=action, **events.tzq_cash_in_lieu(EFFECTIVE))
    (notice,) = published(desk, fixing)
    assert_says(
        notice,
        en=[
            "0.731519 × $25.10 = $18.3611269, rounded to $18.36",
            "0.268481 × $25.3251 = $6.7993081731, rounded to $6.80",
            "TrizecHahn Corporation (TZH), class TZQ",
            "+ $18.36 in cash, in lieu of 0.731519 share of TZC + $6.80 in cash, in lieu of",
            "Sum of those amounts $25.16 in cash",
            "That figure governs, and not the amount per contract",
            "$2,516.04",
            "fixed for the life of the contract",
            "In TZQ, a member who exercises a call, or is assigned on a put, receives the whole",
        ],
        fr=[
            "0,731519 × 25,10 $ = 18,3611269 $, arrondi à 18,36 $",
            "0,268481 × 25,3251 $ = 6,7993081731 $, arrondi à 6,80 $",
            "2 516,04 $",
            "Espèces tenant lieu de la fraction de TZC",
            "le membre qui lève une option d’achat",
        ],
    )
    assert "6.74" not in pdf_text(notice)
    assert listed("TZQ").deliverable["cash"] == "25.16"
