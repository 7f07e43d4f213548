"""The words for the results that come from a supplier's bundle."""

from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.evidence.kinds.bundle import Supplied, SuppliedRequirement
from closeout.model.results import WaiverResult

_MOST_LISTED, _MOST_CHARACTERS = 25, 400
_WORST_FIRST = ("fail", "pending", "pass")


def tell_of_bundle(account: Account, bundle: Supplied) -> None:
    figures = bundle.figures
    if not figures.audit_passed:
        account.fact(f"Bundle {bundle.id}", f"It failed its audit. SHA-256 {figures.bundle_sha256}")
        return
    signatures = "Signatures were checked against our list" if figures.signers_sha256 else "No signature was required"
    made = ", ".join(filter(None, [figures.supplier_title, f"as of {figures.as_of}"]))
    account.fact(
        f"Bundle {bundle.id}",
        f"{display.capital(made)}. It passed its audit. {signatures}. SHA-256 {figures.bundle_sha256}",
    )
    # Every waiver is shown, however many requirements there are.
    rows = sorted(figures.mapped, key=lambda row: _WORST_FIRST.index(row.result))
    for row in rows[:_MOST_LISTED]:
        account.fact(f"Supplier's {row.id}", _standing(row))
        if row.margins:
            account.fact(f"Margin of {row.id}", "; ".join(row.margins))
    if rest := rows[_MOST_LISTED:]:
        account.fact("Not listed", f"{display.count(len(rest), 'more requirement')} of the supplier")
    for terms in dict.fromkeys(_terms(waiver) for row in rows for waiver in row.waivers):
        account.fact("Supplier's waiver", terms)
    for fault in dict.fromkeys(fault for row in rows for fault in row.open_nonconformances):
        account.fact("Supplier's open non-conformance", display.clipped(fault, _MOST_CHARACTERS))
    account.assumptions.append(
        f"The requirements that are mapped from {bundle.id} cover this requirement. Their wording was not compared."
    )


def _standing(row: SuppliedRequirement) -> str:
    signed = f" Signed by {display.series(row.signed_by)}." if row.signed_by else ""
    return (
        f"“{display.clipped(row.text, _MOST_CHARACTERS)}” It is {row.verdict} and {row.closure.replace('_', ' ')}. "
        f"{display.clipped(row.summary, _MOST_CHARACTERS)}{signed}"
    )


def _terms(waiver: WaiverResult) -> str:
    ends = f", until {waiver.expires}" if waiver.expires else ""
    bound = f" up to {waiver.up_to}" if waiver.up_to else ""
    reason = display.clipped(waiver.reason, _MOST_CHARACTERS).removesuffix(".")
    return (
        f"{waiver.reference} for {waiver.requirement}{bound}, granted by {waiver.authority}{ends}: {reason}. "
        "It does not waive our requirement."
    )
