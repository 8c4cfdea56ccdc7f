"""Signature help: the call that the cursor is in, and which of its arguments."""

from __future__ import annotations

from lsprotocol.types import ParameterInformation, SignatureHelp, SignatureInformation

from interp.syntax import ast
from lsp.analysis.declarations import comment_above, parameter_names
from lsp.analysis.parsed_file import ParsedFile, string_of
from lsp.analysis.semantic_model import SemanticModel, entry_at
from lsp.library import Entry, Parameter, Signature
from lsp.markup import Markup


def signature_help(
    model: SemanticModel, offset: int, markup: Markup, label_offsets: bool = True
) -> SignatureHelp | None:
    parsed = model.parsed
    call = None if parsed.in_comment(offset) else _open_call(parsed, offset)
    if call is None:
        return None
    signatures, documentation = _signatures(model, call, markup)
    if not signatures:
        return None
    after_arguments = (parsed.token_from(argument.end) for argument in call.arguments)
    position = sum(token.kind == "," and token.start < offset for token in after_arguments)
    position += call.method is not None
    shown = [
        SignatureInformation(
            signature.label,
            markup.content(documentation) if documentation else None,
            [_parameter(parsed, signature, each, markup, label_offsets) for each in signature.parameters],
            _active(signature, position),
        )
        for signature in signatures
    ]
    best = _best(signatures, call, position)
    return SignatureHelp(shown, best, shown[best].active_parameter)


def _open_call(parsed: ParsedFile, offset: int) -> ast.Call | None:
    """Looks from the token before the cursor, as an unclosed call ends at its last token."""
    token = parsed.token_before(offset)
    for node in reversed(parsed.path(token.start)):
        if isinstance(node, ast.Function) and not (token.kind == "end" and token.end == node.end <= offset):
            return None
        if isinstance(node, ast.Call) and node.opens_at <= token.start:
            after_arguments = all(argument.end <= token.start for argument in node.arguments)
            if parsed.source[node.opens_at] == "(" and not (token.kind == ")" and after_arguments):
                return node
    return None


def _signatures(model: SemanticModel, call: ast.Call, markup: Markup) -> tuple[list[Signature], str]:
    parsed = model.parsed
    place = model.method_place(call) if call.method else model.place(call.callee)
    function = model.value_at(place)
    if place and isinstance(function, ast.Function):
        definition = model.definition(place)
        holder = definition.statement if definition else place[0] and parsed.declaration(place[0])
        comment = comment_above(parsed, (holder or function).start)
        name = string_of(call.method) or parsed.text_of(call.callee)
        return [_own_signature(name, function)], comment and markup.code(comment)
    method = model.method(call) if call.method else None
    entry: Entry | None = method.entry if method else entry_at(place)
    if entry is None or entry.kind == "library" or parsed.version not in entry.versions:
        return [], ""
    callable_ones = [each for each in entry.signatures(parsed.version) if "(" in each.label]
    owner, colon, _ = entry.name.partition(":")
    if colon:  # a method's label leaves the receiver out, which `position` counts
        receiver = Parameter(owner, owner, (0, len(owner)), {})
        callable_ones = [Signature(label, (receiver, *parameters)) for label, parameters in callable_ones]
    return callable_ones, markup.prose(entry.summary(parsed.version, markup.language))


def _own_signature(name: str, function: ast.Function) -> Signature:
    label = f"{name}("
    parameters: list[Parameter] = []
    for each in parameter_names(function):
        label += ", " if parameters else ""
        parameters.append(Parameter(each, each, (len(label), len(label) + len(each)), {}))
        label += each
    return Signature(label + ")", tuple(parameters))


def _parameter(
    parsed: ParsedFile, signature: Signature, parameter: Parameter, markup: Markup, label_offsets: bool
) -> ParameterInformation:
    start, end = (parsed.lines.width(signature.label[:edge]) for edge in parameter.span)
    text = parameter.doc.get(markup.language)
    documentation = markup.content(markup.prose(text)) if text else None
    return ParameterInformation((start, end) if label_offsets else parameter.label, documentation)


def _active(signature: Signature, position: int) -> int:
    names = [parameter.name for parameter in signature.parameters]
    return min(position, names.index("...")) if "..." in names else position


def _best(signatures: list[Signature], call: ast.Call, position: int) -> int:
    """The first overload with room for the arguments."""
    last = max(position, len(call.arguments) - (call.method is None))
    fitting = (index for index, each in enumerate(signatures) if _active(each, last) < len(each.parameters))
    return next(fitting, 0) if call.arguments else 0
