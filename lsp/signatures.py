"""Signature help: the call that the cursor is in, and which of its arguments."""

from __future__ import annotations

from lsprotocol.types import ParameterInformation, SignatureHelp, SignatureInformation

from interp.syntax import ast
from lsp.excerpts import comment_above, parameter_names
from lsp.library import Entry, Parameter, Signature
from lsp.meanings import Meanings, entry_at
from lsp.presentation import Style
from lsp.program import Program, string_of


def signature_help(
    meanings: Meanings, offset: int, style: Style, label_offsets: bool = True
) -> SignatureHelp | None:
    program = meanings.program
    call = None if program.in_comment(offset) else _open_call(program, offset)
    if call is None:
        return None
    signatures, documentation = _signatures(meanings, call, style)
    if not signatures:
        return None
    after_arguments = (program.token_from(argument.end) for argument in call.arguments)
    position = sum(token.kind == "," and token.start < offset for token in after_arguments)
    position += call.method is not None
    shown = [
        SignatureInformation(
            signature.label,
            style.content(documentation) if documentation else None,
            [_parameter(program, signature, each, style, label_offsets) for each in signature.parameters],
            _active(signature, position),
        )
        for signature in signatures
    ]
    best = _best(signatures, call, position)
    return SignatureHelp(shown, best, shown[best].active_parameter)


def _open_call(program: Program, offset: int) -> ast.Call | None:
    """Looks from the token before the cursor, as an unclosed call ends at its last token."""
    token = program.token_before(offset)
    for node in reversed(program.path(token.start)):
        if isinstance(node, ast.Function) and not (token.kind == "end" and token.end == node.end <= offset):
            return None
        if isinstance(node, ast.Call) and node.opens_at <= token.start:
            after_arguments = all(argument.end <= token.start for argument in node.arguments)
            if program.source[node.opens_at] == "(" and not (token.kind == ")" and after_arguments):
                return node
    return None


def _signatures(meanings: Meanings, call: ast.Call, style: Style) -> tuple[list[Signature], str]:
    program = meanings.program
    place = meanings.method_place(call) if call.method else meanings.place(call.callee)
    function = meanings.value_at(place)
    if place and isinstance(function, ast.Function):
        definition = meanings.definition(place)
        holder = definition.statement if definition else place[0] and program.declaration(place[0])
        comment = comment_above(program, (holder or function).start)
        name = string_of(call.method) or program.text_of(call.callee)
        return [_own_signature(name, function)], comment and style.code(comment)
    method = meanings.method(call) if call.method else None
    entry: Entry | None = method.entry if method else entry_at(place)
    if entry is None or program.version not in entry.versions:
        return [], ""
    callable_ones = [each for each in entry.signatures(program.version) if "(" in each.label]
    if entry.name.startswith("file:"):  # its label leaves the receiver out, which `position` counts
        receiver = Parameter("file", "file", (0, len("file")), {})
        callable_ones = [Signature(label, (receiver, *parameters)) for label, parameters in callable_ones]
    return callable_ones, style.prose(entry.summary(program.version, style.language))


def _own_signature(name: str, function: ast.Function) -> Signature:
    label = f"{name}("
    parameters: list[Parameter] = []
    for each in parameter_names(function):
        label += ", " if parameters else ""
        parameters.append(Parameter(each, each, (len(label), len(label) + len(each)), {}))
        label += each
    return Signature(label + ")", tuple(parameters))


def _parameter(
    program: Program, signature: Signature, parameter: Parameter, style: Style, label_offsets: bool
) -> ParameterInformation:
    start, end = (program.lines.width(signature.label[:edge]) for edge in parameter.span)
    text = parameter.doc.get(style.language)
    documentation = style.content(style.prose(text)) if text else None
    return ParameterInformation((start, end) if label_offsets else parameter.label, documentation)


def _active(signature: Signature, position: int) -> int:
    names = [parameter.name for parameter in signature.parameters]
    return min(position, names.index("...")) if "..." in names else position


def _best(signatures: list[Signature], call: ast.Call, position: int) -> int:
    """The first overload with room for the arguments."""
    last = max(position, len(call.arguments) - (call.method is None))
    fitting = (index for index, each in enumerate(signatures) if _active(each, last) < len(each.parameters))
    return next(fitting, 0) if call.arguments else 0
