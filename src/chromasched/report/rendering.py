"""The template engine, set up so that every value is escaped."""

from __future__ import annotations

import functools
from typing import Any

import jinja2
from markupsafe import Markup

from chromasched.model.numbers import amount_text, counted, decimal_and_exact, decimal_text
from chromasched.model.result import Result
from chromasched.model.words import Words, is_timed, objectives_of
from chromasched.report import text, verdict
from chromasched.report.advice import advice
from chromasched.report.marks import COLOURS, Mark
from chromasched.version import __version__


def render(template: str, result: Result, **values: Any) -> str:
    """Fill a template with `values`, and with what every view says of a result."""
    words = Words.of(result)
    return (
        _environment()
        .get_template(template)
        .render(
            result=result,
            scheduled=result.value is not None,
            status=verdict.STATUS_NAMES[result.status],
            words=words,
            ranks=[
                (words(each.title.capitalize()), rank)
                for each, rank in zip(objectives_of(result), result._ranks, strict=True)
            ],
            plan_noun=verdict.plan_noun(result),
            verdict=verdict.verdict(result),
            justification=verdict.justification(result),
            advice=advice(result),
            timed=is_timed(result),
            sized=result.rules.sized,
            load_noun=verdict.load_noun(result),
            has_capacities=any(room is not None for room in result.fleet.capacities),
            **values,
        )
    )


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("chromasched.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(version=__version__, colours=COLOURS)
    environment.filters.update(
        amount=amount_text,
        counted=counted,
        decimal=decimal_text,
        exact=decimal_and_exact,
        exactly=text.exactly,
        percent=text.percent_text,
        points=_points,
        short=text.shortened,
        speed=text.speed_text,
        thousands="{:,}".format,
        width=text.width_of,
    )
    return environment


def _shown(value: object) -> object:
    """Round coordinates, and spell out the control codes in names."""
    if isinstance(value, float):
        return f"{value:.1f}"
    if isinstance(value, str) and not isinstance(value, Markup):
        return text.printable(value)
    return value


def _points(mark: Mark, radius: float) -> str:
    return " ".join(f"{radius * x:.1f},{radius * y:.1f}" for x, y in mark.outline)
