import pytest

from lsp.settings import Settings, read_settings, section_of


@pytest.mark.parametrize(
    "sent",
    [
        {"moonstep": {"luaVersion": "5.1", "features": {"hover": False}, "path": "x"}},
        {"luaVersion": "5.1", "features.hover": False},
        {"moonstep.luaVersion": "5.1", "moonstep.features.hover": False},
    ],
)
def test_each_shape_is_read(sent):
    assert read_settings(section_of(sent)) == (Settings("5.1", None, {"hover"}), [])


@pytest.mark.parametrize(
    ("section", "named"),
    [
        ({"luaVersion": "5.9"}, 'moonstep.luaVersion is "5.9"'),
        ({"luaVersion": 5.1}, "moonstep.luaVersion is 5.1"),
        ({"language": ["en"]}, "moonstep.language"),
        ({"features": {"hover": 0}}, "moonstep.features.hover is 0"),
        ({"features": {"hovr": False}}, "moonstep.features.hovr"),
        ({"features": "none"}, "moonstep.features"),
        (7, "moonstep is 7"),
    ],
)
def test_a_bad_value_gives_a_complaint_and_the_default(section, named):
    settings, [complaint] = read_settings(section)
    assert settings == Settings()
    assert named in complaint


def test_a_later_section_overrides_key_by_key():
    settings, _ = read_settings({"luaVersion": "5.1", "language": "zh-CN"}, {"luaVersion": "auto"}, None, [])
    assert settings == Settings(None, "zh-CN")
