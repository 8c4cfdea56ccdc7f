"""Where the fields of a struct or union lie."""

from __future__ import annotations

from dataclasses import replace

from interp.stdlib.ffi.declarations.attributes import Attributes
from interp.stdlib.ffi.declarations.ctype import CONST, MAX_SIZE, CType, Field
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError


def lay_out(
    types: TypeTable, struct: CType, fields: list[tuple[Field, Attributes]], own: Attributes, pack: int
) -> None:
    """Completes the type. `pack` is the limit that `#pragma pack` puts on alignment, or 0."""
    position = end = 0  # in bits
    strictest = own.align or 1
    for field, stated in fields:
        ctype, is_packed = field.ctype, own.is_packed or stated.is_packed
        is_open = ctype.kind == "array" and not struct.is_union and field is fields[-1][0]
        if ctype.size is None and not is_open:
            raise FfiError(UNKNOWN_SIZE)
        unit = 8 * (ctype.size or 0)
        align = max(1 if is_packed and field.bits != 0 else ctype.align, stated.align)
        align = min(align, pack or align)
        if field.bits != 0:
            strictest = max(strictest, align)
        straddles = not is_packed and position % (8 * align) + (field.bits or 0) > unit
        if not field.bits or stated.align or straddles:
            position += -position % (8 * align)
        if field.bits == unit and position % unit == 0:
            field.bits = None
        field.shift = 0 if field.bits is None else position % unit
        field.offset = (position - field.shift) // 8
        position += unit if field.bits is None else field.bits
        end = max(end, position)
        position = 0 if struct.is_union else position
    size = (end + -end % (8 * strictest)) // 8
    if size > MAX_SIZE:
        raise FfiError(UNKNOWN_SIZE)
    struct.fields = [field for field, _ in fields]
    struct.is_variable = bool(fields) and fields[-1][0].ctype.is_variable
    struct.size, struct.align = None if struct.is_variable else size, strictest
    _index_members(types, struct)


def _index_members(types: TypeTable, struct: CType) -> None:
    for field in struct.fields:
        ctype = field.ctype
        struct.has_const_member |= bool(ctype.qualifiers & CONST) or ctype.plain.has_const_member
        if field.name is not None:
            struct.members.setdefault(field.name, field)
        elif ctype.kind == "struct":
            struct.constants |= ctype.plain.constants
            for name, inner in ctype.plain.members.items():
                qualified = types.qualified(inner.ctype, ctype.qualifiers)
                struct.members.setdefault(
                    name, replace(inner, ctype=qualified, offset=field.offset + inner.offset)
                )
