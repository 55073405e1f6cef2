"""What a bare `quarto render` shows. `publication.document.load` looks these up by the document's name."""

from dataclasses import replace

from sterbefall.edition.compute import compute
from sterbefall.edition.edition import Edition
from sterbefall.edition.masking import mask
from sterbefall.epidemiology import results
from sterbefall.epidemiology.command import epidemic as project
from sterbefall.epidemiology.content import content
from sterbefall.files.example import example_register
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.methods import DEFAULT
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.publication.render.content import Content
from sterbefall.publication.weekly import assemble
from sterbefall.publication.wording import ENGLISH, GERMAN


def weekly() -> Content:
    return _alone(assemble.assemble(_edition(), GERMAN))


bulletin = weekly


def bulletin_en() -> Content:
    return _alone(assemble.bulletin(_edition(), ENGLISH))


def _edition() -> Edition:
    return mask(compute(read_register(example_register()), None, DEFAULT, NowcastOptions()))


def _alone(shown: Content) -> Content:
    return replace(shown, has={**shown.has, "downloads": False})  # no table or record is written to link to


def epidemic() -> Content:
    projection = project(example=True)._projection
    return content(projection, list(results.remarks(projection, True)))
