"""The report: one HTML page that loads nothing and runs nothing."""

from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape

from nyxsim import __version__
from nyxsim.testing.certify.checklist import Step, Verdict
from nyxsim.testing.conversation import Entry

_MOST_ENTRIES = 200
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1.1rem; margin: 2rem 0 0 }
table { border-collapse: collapse; width: 100% }
td { border-top: 1px solid #8884; padding: .3rem .8rem .3rem 0; vertical-align: top; white-space: nowrap }
td:last-child { width: 100%; white-space: normal; overflow-wrap: anywhere }
.wire, pre { font: 12px/1.5 ui-monospace, monospace } pre { white-space: pre-wrap }
a { color: inherit } summary { cursor: pointer }
.passed { color: #1a8a42 } .failed { color: #d93030 } .not-run, .quiet { color: #7c7c7c }
</style>"""


def summary(steps: Sequence[Step]) -> str:
    counts = ((sum(step.verdict is verdict for step in steps), verdict) for verdict in Verdict)
    told = ", ".join(f"{count} {verdict}" for count, verdict in counts if count)
    return f"{'Certified' if certified(steps) else 'Not certified'}: {told}"


def certified(steps: Sequence[Step]) -> bool:
    return all(step.verdict is Verdict.PASSED for step in steps)


def page(steps: Sequence[Step], dialect: str, errors: str) -> str:
    """`errors` is the end of the client's standard error."""
    user = next((entry.user for step in steps for entry in step.evidence if entry.user), "No user")
    facts = f"{user} on {dialect}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC, nyxsim {__version__}."
    parts = [
        _HEAD,
        f"<title>nyxsim certification: {escape(user)}</title>",
        f'<h1 class="{"passed" if certified(steps) else "failed"}">{summary(steps)}</h1>',
        f'<p class="quiet">{escape(facts)} No exchange has approved this test.</p><table>',
    ]
    for number, step in enumerate(steps, 1):
        link = f'<a href="#step-{number}">{number}. {step.name}</a>'
        parts.append(f"<tr><td>{link}<td>{_verdict(step)}<td>{escape(step.reason)}")
    parts.append("</table>")
    for number, step in enumerate(steps, 1):
        parts.append(f'<h2 id="step-{number}">{number}. {step.name}: {_verdict(step)}</h2>')
        parts.append(f"<p>{escape(step.task)} <b>{escape(step.reason)}</b></p>")
        parts += ['<table class="wire">', *map(_row, step.evidence[:_MOST_ENTRIES]), "</table>"]
        if (more := len(step.evidence) - _MOST_ENTRIES) > 0:
            parts.append(f'<p class="quiet">{more} more are left out.</p>')
    if errors:
        parts.append(f"<h2>The client's standard error</h2><pre>{escape(errors)}</pre>")
    return "\n".join([*parts, "</html>\n"])


def _verdict(step: Step) -> str:
    return f'<b class="{step.verdict.replace(" ", "-")}">{step.verdict}</b>'


def _row(entry: Entry) -> str:
    sender, text = "", escape(entry.text)
    if entry.frame:
        sender = "client" if entry.inbound else "exchange"
        text = (
            f'<details><summary>{text}</summary><span class="quiet">{entry.frame.hex(" ")}</span></details>'
        )
    return f'<tr><td class="quiet">{entry.seconds:.3f}<td>{sender}<td>{text}'
