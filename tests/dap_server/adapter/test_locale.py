"""The exception filters are worded in the language that `initialize` names."""

import re

import pytest


@pytest.mark.parametrize(
    ("locale", "is_chinese"), [("zh-cn", True), ("ZH_CN.UTF-8", True), ("de", False), ("", False)]
)
def test_each_text_of_each_filter_follows_the_locale(editor, locale, is_chinese):
    editor.initialize(locale=locale)
    filters = editor.capabilities["exceptionBreakpointFilters"]
    assert filters[0]["label"] == ("未捕获的错误" if is_chinese else "Uncaught errors")
    for each in filters:
        for name in ("label", "description", "conditionDescription"):
            assert bool(re.search("[\u4e00-\u9fff]", each[name])) == is_chinese
