"""The protocol's handlers. Each finds the document and hands over to the module of its topic."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from lsp.features import completion, navigation, symbols
from lsp.features.hover import hover
from lsp.features.inline_values import inline_values
from lsp.features.signature_help import signature_help
from lsp.session import Session

VERSION_REQUEST = "moonstep/version"


def create_server(release: str) -> Session:
    server = Session(release)
    for method, handler, options in _routes():
        server.feature(method, options)(handler)
    return server


def is_a_fault(record: logging.LogRecord) -> bool:
    """A log filter. pygls logs a traceback even for a request that we refuse on purpose."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))


def _routes() -> list[tuple[str, Callable[..., Any], object]]:
    completion_options = types.CompletionOptions(trigger_characters=[".", ":"], resolve_provider=True)
    signature_options = types.SignatureHelpOptions(trigger_characters=["(", ","])
    return [
        (types.INITIALIZE, on_initialize, None),
        (types.INITIALIZED, on_initialized, None),
        (types.SHUTDOWN, on_shutdown, None),
        (types.WORKSPACE_DID_CHANGE_CONFIGURATION, on_configuration, None),
        (types.WORKSPACE_DID_CHANGE_WATCHED_FILES, on_watched_files, None),
        (types.TEXT_DOCUMENT_DID_OPEN, on_open, None),
        (types.TEXT_DOCUMENT_DID_CHANGE, on_change, None),
        (types.TEXT_DOCUMENT_DID_CLOSE, on_close, None),
        (types.TEXT_DOCUMENT_HOVER, on_hover, None),
        (types.TEXT_DOCUMENT_SIGNATURE_HELP, on_signature_help, signature_options),
        (types.TEXT_DOCUMENT_COMPLETION, on_completion, completion_options),
        (types.COMPLETION_ITEM_RESOLVE, on_resolve, None),
        (
            types.TEXT_DOCUMENT_CODE_ACTION,
            on_code_action,
            types.CodeActionOptions([types.CodeActionKind.QuickFix]),
        ),
        (types.TEXT_DOCUMENT_DEFINITION, on_definition, None),
        (types.TEXT_DOCUMENT_REFERENCES, on_references, None),
        (types.TEXT_DOCUMENT_PREPARE_RENAME, on_prepare_rename, None),
        (types.TEXT_DOCUMENT_RENAME, on_rename, None),
        (types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, on_symbols, None),
        (types.TEXT_DOCUMENT_INLINE_VALUE, on_inline_values, None),
        (VERSION_REQUEST, on_version, None),
    ]


# pygls passes the server to a handler whose first parameter is named `ls`.


def on_initialize(ls: Session, params: types.InitializeParams) -> None:
    ls.begin(params)


async def on_initialized(ls: Session, params: types.InitializedParams) -> None:
    ls.watch_versions()
    await ls.pull_settings()


def on_shutdown(ls: Session, params: None) -> None:
    ls.ended_in_order = True


async def on_configuration(ls: Session, params: types.DidChangeConfigurationParams) -> None:
    if not ls.take_settings(params.settings):
        await ls.pull_settings()


def on_watched_files(ls: Session, params: types.DidChangeWatchedFilesParams) -> None:
    ls.review_versions()


def on_open(ls: Session, params: types.DidOpenTextDocumentParams) -> None:
    ls.open(params.text_document)


def on_change(ls: Session, params: types.DidChangeTextDocumentParams) -> None:
    if document := ls.documents.get(params.text_document.uri):
        document.edit(params.content_changes, params.text_document.version)
        ls.diagnose_soon(document)


def on_close(ls: Session, params: types.DidCloseTextDocumentParams) -> None:
    ls.close(params.text_document.uri)


def on_hover(ls: Session, params: types.HoverParams) -> types.Hover | None:
    if document := ls.document_for("hover", params.text_document.uri):
        markup = ls.markup("text_document.hover.content_format")
        return hover(document.model, document.lines.offset(params.position), markup)
    return None


def on_signature_help(ls: Session, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    if document := ls.document_for("signatureHelp", params.text_document.uri):
        abilities = "text_document.signature_help.signature_information"
        markup = ls.markup(f"{abilities}.documentation_format")
        label_offsets = ls.client_can(f"{abilities}.parameter_information.label_offset_support")
        return signature_help(document.model, document.lines.offset(params.position), markup, label_offsets)
    return None


def on_completion(ls: Session, params: types.CompletionParams) -> list[types.CompletionItem] | None:
    if document := ls.document_for("completion", params.text_document.uri):
        markup = ls.markup("text_document.completion.completion_item.documentation_format")
        trigger = params.context.trigger_character if params.context else None
        return completion.complete(document.model, document.lines.offset(params.position), markup, trigger)
    return None


def on_resolve(ls: Session, item: types.CompletionItem) -> types.CompletionItem:
    return completion.resolve(
        item, ls.markup("text_document.completion.completion_item.documentation_format")
    )


def on_code_action(ls: Session, params: types.CodeActionParams) -> list[types.CodeAction] | None:
    uri, only = params.text_document.uri, params.context.only
    document = ls.document_for("diagnostics", uri)
    if (
        document is None
        or not ls.takes_action_literals
        or (only and types.CodeActionKind.QuickFix not in only)
    ):
        return None
    lines = document.lines
    start, end = lines.offset(params.range.start), lines.offset(params.range.end)
    return [
        types.CodeAction(
            fix.title,
            types.CodeActionKind.QuickFix,
            [problem.diagnostic(lines)],
            is_preferred=True,
            edit=types.WorkspaceEdit({uri: [types.TextEdit(lines.range(fix.start, fix.end), fix.text)]}),
        )
        for problem in document.problems(ls.language)
        if (fix := problem.fix) and problem.start <= end and start <= problem.end
    ]


def on_definition(ls: Session, params: types.DefinitionParams) -> types.Location | None:
    if document := ls.document_for("navigation", params.text_document.uri):
        found = navigation.definition(document.model, document.lines.offset(params.position))
        return types.Location(document.uri, found) if found else None
    return None


def on_references(ls: Session, params: types.ReferenceParams) -> list[types.Location] | None:
    if document := ls.document_for("navigation", params.text_document.uri):
        offset = document.lines.offset(params.position)
        found = navigation.references(document.parsed, offset, params.context.include_declaration)
        return [types.Location(document.uri, each) for each in found]
    return None


def on_prepare_rename(ls: Session, params: types.PrepareRenameParams) -> types.Range | None:
    if document := ls.document_for("navigation", params.text_document.uri):
        try:
            return navigation.prepare_rename(
                document.parsed, document.lines.offset(params.position), ls.language
            )
        except navigation.RenameError as error:
            raise _refusal(error) from None
    return None


def on_rename(ls: Session, params: types.RenameParams) -> types.WorkspaceEdit | None:
    if document := ls.document_for("navigation", params.text_document.uri):
        offset = document.lines.offset(params.position)
        try:
            edits = navigation.rename(document.parsed, offset, params.new_name, ls.language)
        except navigation.RenameError as error:
            raise _refusal(error) from None
        return types.WorkspaceEdit({document.uri: edits})
    return None


def _refusal(error: navigation.RenameError) -> JsonRpcException:
    return JsonRpcException(str(error), types.LSPErrorCodes.RequestFailed.value)


def on_symbols(
    ls: Session, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation] | None:
    if document := ls.document_for("symbols", params.text_document.uri):
        outline = symbols.document_symbols(document.parsed)
        takes_tree = ls.client_can("text_document.document_symbol.hierarchical_document_symbol_support")
        return outline if takes_tree else symbols.flatten(outline, document.uri)
    return None


def on_inline_values(
    ls: Session, params: types.InlineValueParams
) -> list[types.InlineValueEvaluatableExpression] | None:
    if document := ls.documents.get(params.text_document.uri):
        return inline_values(document.parsed, params.range, params.context.stopped_location)
    return None


def on_version(ls: Session, params: object) -> dict[str, str]:
    """Also answers for a file that is not open, though without reading its `#!` line."""
    uri = getattr(getattr(params, "textDocument", None), "uri", None)
    if not isinstance(uri, str):
        message = f"{VERSION_REQUEST} needs textDocument.uri"
        raise JsonRpcException(message, types.ErrorCodes.InvalidParams.value)
    return ls.version_of(uri)
