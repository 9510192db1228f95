"""Small invented messages, built from the fields that a test is about."""

from adjustments.formats.iso import files
from adjustments.formats.iso.message import Unreadable
from adjustments.formats.iso.summary import summary
from adjustments.formats.iso.terms import interpret

SHARE, OTHER, THIRD = "CA0000000012", "CA0000000020", "CA0000000038"
EX_DATE = ":98A::XDTE//20270115"


def sequence(name, *lines):
    return "\n".join([f":16R:{name}", *filter(None, lines), f":16S:{name}"])


def option(*lines, kind="SECU", default="Y", number="001"):
    head = (f":13A::CAON//{number}", f":22F::CAOP//{kind}", f":17B::DFLT//{default}")
    return sequence("CAOPTN", *head, *lines)


def shares(*lines, isin=SHARE, way="CRED"):
    return sequence("SECMOVE", f":22H::CRDB//{way}", isin and f":35B:ISIN {isin}", *lines)


def cash(*lines, way="CRED"):
    return sequence("CASHMOVE", f":22H::CRDB//{way}", *lines)


def mt(
    code,
    *sequences,
    details=EX_DATE,
    function="NEWM",
    security=f"ISIN {SHARE}\nEXAMPLE MINING",
    sender="DEPOCATT",
    event="EV1",
    reference="MSG1",
    general="",
):
    head = (f":20C::CORP//{event}", f":20C::SEME//{reference}", f":23G:{function}")
    return "\n".join(
        [
            f"{{1:F01CLEACATTAXXX0000000000}}{{2:O5640601261117{sender}AXXX00000000002611170601N}}{{4:",
            sequence("GENL", *head, f":22F::CAEV//{code}", ":22F::CAMV//MAND", general),
            sequence("USECU", f":35B:{security}"),
            sequence("CADETL", details),
            *sequences,
            "-}",
        ]
    )


def split(ratio="2,/1,", **changes):
    return mt("SPLF", option(shares(f":92D::NEWO//{ratio}")), **changes)


def el(path, *content):
    """Nested elements from a path such as ``DtDtls/ExDvddDt/Dt``."""
    names = path.split("/")
    closing = "".join(f"</{name.split()[0]}>" for name in reversed(names))
    return "".join(f"<{name}>" for name in names) + "".join(content) + closing


def mx_option(*content, kind="SECU", default="true"):
    flag = el("DfltPrcgOrStgInstr/DfltOptnInd", default)
    return el("CorpActnOptnDtls", el("OptnNb", "001"), el("OptnTp/Cd", kind), flag, *content)


def mx_shares(name, new, old, isin=SHARE):
    return el(
        "SctiesMvmntDtls",
        el("SctyDtls/FinInstrmId/ISIN", isin),
        el("CdtDbtInd", "CRDT"),
        el(f"RateDtls/{name}/QtyToQty", el("Qty1", new), el("Qty2", old)),
    )


def mx(code, *content, details=None, version="seev.031.001.14"):
    body = el(
        "CorpActnNtfctn",
        el("NtfctnGnlInf/NtfctnTp", "NEWM"),
        el(
            "CorpActnGnlInf",
            el("CorpActnEvtId", "EV1"),
            el("EvtTp/Cd", code),
            el("UndrlygScty/FinInstrmId/ISIN", SHARE),
        ),
        "\n",
        el("CorpActnDtls", details or el("DtDtls/ExDvddDt/Dt", "2027-01-15")),
        "\n",
        *content,
    )
    return f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:{version}">{body}</Document>'


def read_all(content):
    """Each message's summary, or the text of its error."""
    try:
        pieces = files.read(content if isinstance(content, bytes) else content.encode())
    except Unreadable as error:
        return [str(error)]
    return [
        str(p.content)
        if isinstance(p.content, Unreadable)
        else summary(p.content, interpret(p.content))
        for p in pieces
    ]


def read(content):
    (result,) = read_all(content)
    return result
