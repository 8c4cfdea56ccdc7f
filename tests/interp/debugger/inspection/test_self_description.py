from interp.debugger.inspection.display import Display
from interp.debugger.inspection.variables import contents_of
from interp.dialects import get_dialect
from interp.runtime.values import Userdata
from interp.stdlib import new_machine


class Array(Userdata):
    def debugger_text(self):
        return f"int[{self.payload}]"

    def debugger_rows(self):
        return [(f"[{index}]", index * 2) for index in range(self.payload)]


def test_a_kind_of_value_gives_its_own_text_and_rows():
    display = Display(new_machine(get_dialect("5.1")), "utf-8")
    assert display.value(Array(2)) == "int[2]"
    assert [(row.name, row.value) for row in contents_of(display, Array(2)).rows()] == [
        ("[0]", 0),
        ("[1]", 2),
    ]
    assert contents_of(display, Array(1000)).rows()[1].name == "[100] … [199]"
