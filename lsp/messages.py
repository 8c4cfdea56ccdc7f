"""What the server itself says, in each language. The library's documentation is in `lsp.library`."""

from __future__ import annotations

from lsp.library import LANGUAGES

# English, then Simplified Chinese.
MESSAGES = {
    "local": ("Local variable, declared on line {line}.", "局部变量，声明于第 {line} 行。"),
    "local_function": ("Local function, declared on line {line}.", "局部函数，声明于第 {line} 行。"),
    "parameter": ("Parameter of the function on line {line}.", "第 {line} 行函数的参数。"),
    "loop": ("Variable of the loop on line {line}.", "第 {line} 行循环的循环变量。"),
    "self": (
        "The value before the colon in a call of the method on line {line}.",
        "调用第 {line} 行的方法时，冒号前面的那个值。",
    ),
    "varargs": (
        "The table of the extra arguments of the function on line {line}.",
        "保存第 {line} 行函数的变长参数的表。",
    ),
    "unused_arg": (
        "A hidden local of the function on line {line}. It is nil, because that function uses `...`.",
        "第 {line} 行函数的隐含局部变量。该函数使用了 `...`，所以它是 nil。",
    ),
    "hides": ("It hides the standard name of the same spelling.", "它遮蔽了同名的标准名称。"),
    "assigned": ("Assigned in this file, first on line {line}.", "在本文件中赋值，首次位于第 {line} 行。"),
    "own_env": (
        "A field of this file's own `_ENV`, which need not be the table of globals.",
        "本文件自定义的 `_ENV` 的字段；该表不一定是全局表。",
    ),
    "if_string": ("If the value before the colon is a string:", "如果冒号前的值是字符串："),
    "if_file": ("If the value before the colon is a file:", "如果冒号前的值是文件："),
    "lacks": (
        "{version} has no {what}. It exists in {versions}.",
        "{version} 没有 {what}，它只存在于 {versions}。",
    ),
    "lacks_syntax": (
        "{version} does not accept {what}. That needs {versions}.",
        "{version} 不支持{what}，需要 {versions}。",
    ),
    "no_option": ("collectgarbage has no option {what}.", "collectgarbage 没有选项 {what}。"),
    "replace": ("Replace with {text}", "替换为 {text}"),
    "remove": ("Remove {text}", "删除 {text}"),
    "syntax_goto": ("goto or labels", " goto 和标签"),
    "syntax_goto_name": ("goto as a name", "把 goto 用作名称"),
    "syntax_operator": ("the operator {text}", "运算符 {text}"),
    "syntax_attribute": ("attributes such as <const>", " <const> 这样的属性"),
    "syntax_leading_attribute": ("an attribute before the names", "写在名称之前的属性"),
    "syntax_global": ("global declarations", " global 声明"),
    "syntax_named_varargs": ("a name after ...", "在 ... 之后写名称"),
    "syntax_varargs": ("... as an expression", "把 ... 用作表达式"),
    "syntax_levels": ("long brackets with =", "带 = 的长括号"),
    "syntax_numeral": ("the numeral {text}", "数字写法 {text}"),
    "syntax_escape": ("the escape {text}", "转义序列 {text}"),
    "syntax_empty": ("an empty statement", "空语句"),
    "syntax_break": ("a statement after break", " break 之后的语句"),
    "syntax_loop_variable": ("assignment to a loop's control variable", "给循环的控制变量赋值"),
    "rename_not_local": ("Only a local variable can be renamed.", "只能重命名局部变量。"),
    "rename_implicit": (
        "{name} cannot be renamed: Lua itself gives that name its meaning.",
        "无法重命名 {name}：这个名称的含义由 Lua 本身规定。",
    ),
    "rename_no_name": ("{name} is not a name in {version}.", "{name} 不是 {version} 的合法名称。"),
    "rename_captures": (
        "Renaming to {name} would change what the name on line {line} refers to.",
        "重命名为 {name} 会改变第 {line} 行的名称所指的变量。",
    ),
    "rename_breaks": (
        "Renaming to {name} would change how the code is read.",
        "重命名为 {name} 会改变代码的解析方式。",
    ),
    "rename_broken": (
        "Mend the syntax error on line {line} first: it may hide a use of {name}.",
        "请先修正第 {line} 行的语法错误：它可能掩盖了对 {name} 的使用。",
    ),
}


def localize(language: str, key: str, **fields: object) -> str:
    return MESSAGES[key][LANGUAGES.index(language)].format(**fields)
