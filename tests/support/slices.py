"""Solves in slices, as the workers do, without a store."""

import alphacut
from alphacut import engine
from alphacut.options import Options


def prepared(document, **options):
    problem = alphacut.Problem.from_dict(document)
    return problem, Options.from_dict(options, problem)


def chunks_of(problem, options, seconds, idle=0):
    parts, chunks = engine.first_parts(problem, options, 1), []
    while parts:
        traced = engine.trace_part(
            problem, options, parts.pop(), seconds=seconds, idle_workers=lambda: idle, check=engine.never
        )
        chunks.append(traced.chunk)
        parts += traced.rest
    return chunks
