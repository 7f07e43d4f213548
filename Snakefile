# Closeout's workflow. Run it with `closeout run`, or with `snakemake --cores 2`.
# Options: --config pdf=false as_of=2026-01-31 since=main
#
# A job handles a batch. Each {key} is a hash of everything that can change the batch's result,
# so content triggers the rules, and time stamps never decide.

from closeout.workflow.publishing import PDFS, RESULTS, SUMMARIES
from closeout.workflow.session import job, join, targets

build = join(workflow, config)
record = build.store.name


# This is light work, and stays on this machine when a cluster is in use.
localrules:
    all,
    evidence,
    check,
    validation,
    plans,
    verdicts,
    risk,
    results,
    summaries,
    render_pages,
    render_report,


rule all:
    default_target: True
    input:
        targets(build),


rule simulate:
    """Run one batch of a campaign. This is the rule that goes to a cluster."""
    input:
        lambda wildcards: build.simulation_jobs(before=wildcards.key),
    output:
        temp(record("simulate", "{key}")),
    run:
        job(build.simulate, wildcards.key)


rule evidence:
    """Read the data files, and summarise each item of evidence."""
    input:
        lambda wildcards: build.simulation_jobs(),
    output:
        record("evidence", "{key}"),
    run:
        job(build.summarise_evidence, wildcards.key)


rule check:
    """Refuse what is wrong only beside its data, such as rows counted twice."""
    input:
        lambda wildcards: build.simulation_jobs(),
    output:
        record("checked", "{key}"),
    priority: 1
    run:
        job(build.check, wildcards.key)


rule validation:
    """Ask of the surrogates whether each requirement is achievable."""
    input:
        record("checked", "{key}"),
    output:
        record("validation", "{key}"),
    run:
        job(build.assess, "validation", wildcards.key)


rule plans:
    """Size the tests that would verify each requirement."""
    input:
        record("checked", "{key}"),
    output:
        record("plans", "{key}"),
    run:
        job(build.assess, "plans", wildcards.key)


rule verdicts:
    """Judge the evidence. This goes first, since plans and risks may be waiting for another core."""
    input:
        record("checked", "{key}"),
    output:
        record("verdicts", "{key}"),
    priority: 1
    run:
        job(build.assess, "verdicts", wildcards.key)


rule risk:
    """Find the consumer and producer risk of the plan in force."""
    input:
        record("checked", "{key}"),
    output:
        record("risk", "{key}"),
    run:
        job(build.assess, "risk", wildcards.key)


rule results:
    """Roll the verdicts up, and publish them."""
    input:
        build.assessment,
    output:
        "reports/results.json",
        build.receipt(RESULTS),
    run:
        job(build.publish_results)


rule summaries:
    """Write the dashboard, the matrix workbook and the summaries for CI."""
    input:
        build.receipt(RESULTS),
        build.assessment,
    output:
        "reports/index.html",
        build.receipt(SUMMARIES),
    run:
        job(build.publish_summaries)


rule render_pages:
    """Draw the pages that are not yet in the cache, on every core."""
    input:
        build.receipt(RESULTS),
        build.assessment,
    output:
        temp(record("drawn", "{key}")),
    priority: 1
    run:
        job(build.draw, wildcards.key)


rule render_report:
    """Publish the board pack and the notices, and bind all the pages into the report."""
    input:
        lambda wildcards: build.drawing(workflow.cores),
        build.assessment,
    output:
        # Teams' rules may take these by position, so a new one goes last.
        "reports/verification-report.pdf",
        build.receipt(PDFS),
        "reports/board-pack.pdf",
    run:
        job(build.publish_pdfs)
