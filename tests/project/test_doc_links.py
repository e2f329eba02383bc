"""The manual's relative links and anchors lead somewhere, and no page is out of reach."""

import re

import pytest
from manual import FENCED, PAGES, ROOT, page_name

LINK = re.compile(r'(?:\]\(|(?:src|href)="|^\[[^]]+\]: +)(?![a-z]+:)([^\s)"#]*)#?([^\s)"]*)', re.MULTILINE)


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def links(page):
    return [((page.parent / file).resolve() if file else page, at) for file, at in LINK.findall(prose(page))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page).lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for linked, anchor in links(page):
        assert linked.exists()
        assert not anchor or anchor in anchors(linked), f"{linked.name} has no #{anchor}"


def test_every_page_in_docs_is_linked_from_another():
    linked = {target for page in PAGES for target, _ in links(page) if target != page}
    assert [page_name(page) for page in PAGES if page.parent != ROOT and page.resolve() not in linked] == []
