"""The editions of the context sets. Stored frames depend on them, so only ever add one."""

from codec._models.mix.config import first_edition, second_edition

EDITIONS = (first_edition.CONTEXT_SETS, second_edition.CONTEXT_SETS)
