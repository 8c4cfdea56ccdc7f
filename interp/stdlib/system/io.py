"""The io library. A file is a userdata whose payload is a Stream."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from interp.runtime.addresses import given_address
from interp.runtime.machine import Machine
from interp.runtime.table import new_table
from interp.runtime.values import MISSING, Builtin, Results, Userdata, Value, Values
from interp.stdlib.buffer_contents import buffer_text
from interp.stdlib.system.open_files import OpenFiles
from interp.stdlib.system.read_formats import read_formats, read_line
from interp.stdlib.system.streams import HostStream, Stream, failure, reason
from interp.stdlib.system.text_mode import enter_text_mode
from interp.stdlib.system.texts import SHORTEST, Texts

_FILE: Final = "FILE*"
_INPUT: Final = "_IO_input"
_OUTPUT: Final = "_IO_output"
_WHENCE: Final = {"set": os.SEEK_SET, "cur": os.SEEK_CUR, "end": os.SEEK_END}


def open_library(vm: Machine) -> None:
    traits = vm.dialect.system
    if sys.platform == "win32":
        enter_text_mode(vm.host)
    files = _Files(vm)
    library = vm.library(
        "io",
        {
            "close": files.close_or_default,
            "flush": files.flush_default,
            "input": files.input,
            "lines": files.lines_of_name,
            "open": files.open,
            "output": files.output,
            "popen": files.popen,
            "read": files.read_default,
            "tmpfile": files.tmpfile,
            "type": files.type_,
            "write": files.write_default,
        },
    )
    methods: dict[str, Callable[..., Results]] = {
        "close": files.close,
        "flush": files.flush,
        "lines": files.lines,
        "read": files.read,
        "seek": files.seek,
        "write": files.write,
    }
    if traits.has_setvbuf:
        methods["setvbuf"] = files.setvbuf
    meta = files.meta
    index = new_table() if traits.methods_have_own_table else meta
    for name, run in methods.items():
        index.set(name, vm.builtin(f"file:{name}", run))
    meta.set("__index", index)
    meta.set("__gc", vm.builtin("file:__gc", files.release))
    meta.set("__tostring", vm.builtin("file:__tostring", files.describe))
    if traits.files_are_closable:
        meta.set("__close", meta.get("__gc"))
    if vm.dialect.has_type_names:
        meta.set("__name", _FILE)
    for name in ("stdin", "stdout", "stderr"):
        library.set(name, Userdata(HostStream(vm, name), meta))
    with suppress(AttributeError, OSError, ValueError):
        if vm.host.stdout.isatty():
            library.get("stdout").payload.buffering = "line"
    vm.registry.set(_FILE, meta)
    vm.registry.set(_INPUT, library.get("stdin"))
    vm.registry.set(_OUTPUT, library.get("stdout"))


class _Files:
    def __init__(self, vm: Machine) -> None:
        self._vm, self._traits = vm, vm.dialect.system
        self.meta = new_table()
        self._opened = vm.part(OpenFiles)

    # Finding the stream

    def _is_file(self, value: Value) -> bool:
        return type(value) is Userdata and value.meta is self.meta and isinstance(value.payload, Stream)

    def _any_stream(self, file: Value) -> Stream:
        if not self._is_file(file):
            check = self._vm.check
            raise check.fail(1, "bad file") if self._traits.says_bad_file else check.expected(_FILE, file, 1)
        stream: Stream = file.payload
        return stream

    def _stream(self, file: Value) -> Stream:
        stream = self._any_stream(file)
        if stream.closed:
            raise self._vm.error("attempt to use a closed file")
        return stream

    def _default(self, key: str) -> Userdata:
        file: Userdata = self._vm.registry.hash.get(key)  # type: ignore[assignment]
        if type(file) is not Userdata or not isinstance(file.payload, Stream) or file.payload.closed:
            raise self._vm.error(self._traits.closed_default_message.format(key.removeprefix("_IO_")))
        return file

    # Opening

    def _adopt(self, stream: Stream) -> Userdata:
        # Not through `set_metatable`: a dropped stream closes itself, so the collector need not run for it.
        file = Userdata(stream, self.meta)
        self._opened.add(file)
        return file

    def _open(self, name: str, mode: str) -> Userdata:
        return self._adopt(self._opened.open(name, mode))

    def _open_or_raise(self, name: str, mode: str, named: bool = True) -> Userdata:
        try:
            return self._open(name, mode)
        except OSError as error:
            name, why = name.partition("\0")[0], reason(error)
        if self._traits.open_failure_blames_argument:
            raise self._vm.check.fail(1, f"{name}: {why}" if named else why)
        raise self._vm.error(f"cannot open file '{name}' ({why})")

    def open(self, name: Value = MISSING, mode: Value = None, *_: Value) -> Results:
        check = self._vm.check
        name, mode = check.string(name, 1), check.string(mode, 2, "r").partition("\0")[0]
        if self._traits.checks_open_mode:
            rest = mode[1:].removeprefix("+")
            rest = rest.lstrip("b") if self._traits.open_mode_repeats_b else rest.removeprefix("b")
            if mode[:1] not in ("r", "w", "a") or rest:
                raise check.fail(2, "invalid mode")
        try:
            return self._open(name, mode)
        except OSError as error:
            return failure(error, name)

    def tmpfile(self, *_: Value) -> Results:
        try:
            return self._adopt(self._opened.open_temporary())
        except OSError as error:
            return failure(error)

    def popen(self, command: Value = MISSING, mode: Value = None, *_: Value) -> Results:
        check = self._vm.check
        command, mode = check.string(command, 1), check.string(mode, 2, "r")
        try:
            return self._adopt(self._opened.open_pipe(command, mode))
        except OSError as error:
            return failure(error, command)

    def _choose(self, key: str, mode: str, file: Value) -> Results:
        vm = self._vm
        if file is not None:
            name = vm.as_string(file)
            if name is None:
                if self._traits.takes_all_but_userdata_for_names and type(file) is not Userdata:
                    vm.check.string(file, 1)
                self._stream(file)
            vm.raw_set(vm.registry, key, file if name is None else self._open_or_raise(name, mode))
        return vm.registry.get(key)

    def input(self, file: Value = None, *_: Value) -> Results:
        return self._choose(_INPUT, "r", file)

    def output(self, file: Value = None, *_: Value) -> Results:
        return self._choose(_OUTPUT, "w", file)

    # Closing

    def close(self, file: Value = MISSING, *_: Value) -> Results:
        stream = self._stream(file)
        if isinstance(stream, HostStream):
            return None, "cannot close standard file"
        return self._opened.close(stream) if stream.close_by is None else stream.close_by(file)

    def close_or_default(self, file: Value = MISSING, *_: Value) -> Results:
        return self.close(self._vm.registry.get(_OUTPUT) if file is MISSING else file)

    def release(self, file: Value = MISSING, *_: Value) -> Results:
        if not self._any_stream(file).closed:
            self.close(file)
        return ()

    # Describing

    def type_(self, file: Value = MISSING, *_: Value) -> Results:
        if not self._is_file(self._vm.check.any(file, 1)):
            return None
        return "closed file" if file.payload.closed else "file"

    def describe(self, file: Value = MISSING, *_: Value) -> Results:
        return "file (closed)" if self._any_stream(file).closed else f"file ({given_address(self._vm, file)})"

    # Reading

    def _read(self, stream: Stream, formats: Values, position: int) -> Results:
        try:
            return read_formats(self._vm, stream, formats, position)
        except OSError as error:
            return failure(error)

    def read(self, file: Value = MISSING, *formats: Value) -> Results:
        return self._read(self._stream(file), formats, 2)

    def read_default(self, *formats: Value) -> Results:
        return self._read(self._default(_INPUT).payload, formats, 1)

    def _iterator(self, file: Userdata, formats: Values, owns_file: bool) -> Builtin:
        vm, stream = self._vm, file.payload
        if not self._traits.lines_format_limit:
            formats = ()
        elif len(formats) > self._traits.lines_format_limit:
            raise vm.check.fail(*self._traits.lines_format_complaint)

        def step(*_: Value) -> Results:
            if stream.closed:
                raise vm.error(self._traits.closed_lines_message)
            try:
                if formats:
                    if (results := read_formats(vm, stream, formats, 2))[0] is not None:
                        return results
                elif (line := read_line(vm, stream)) is not None:
                    return line
            except OSError as error:
                raise vm.error(reason(error)) from None
            if owns_file:
                self.close(file)
            return ()

        return vm.builtin("io.lines iterator", step, holds=(file, *formats))

    def lines(self, file: Value = MISSING, *formats: Value) -> Results:
        self._stream(file)
        return self._iterator(file, formats, owns_file=False)

    def lines_of_name(self, name: Value = None, *formats: Value) -> Results:
        if name is None:
            return self.lines(self._vm.registry.get(_INPUT), *formats)
        file = self._open_or_raise(self._vm.check.string(name, 1), "r", self._traits.lines_failure_names_file)
        step = self._iterator(file, formats, owns_file=True)
        return (step, None, None, file) if self._traits.files_are_closable else step

    # Writing

    def _write(self, file: Userdata, values: Values, position: int) -> Results:
        write, written, outside = file.payload.write, 0, self._vm.outside
        try:
            for value in values:
                if type(value) is not str:
                    value = self._text_to_write(value, position)
                if outside.is_logged:
                    outside.attempt(write, value)
                    if len(value) >= SHORTEST and not isinstance(file.payload, HostStream):
                        self._vm.part(Texts).remember(value)
                else:
                    write(value)
                written += len(value)
                position += 1
        except OSError as error:
            return (*failure(error), written) if self._traits.write_failure_has_count else failure(error)
        return file if self._traits.write_returns_file else True

    def _text_to_write(self, value: Value, position: int) -> str:
        if (text := buffer_text(value)) is not None:
            return text
        text = self._vm.check.string(value, position)
        return text if self._traits.write_marks_floats else text.removesuffix(".0")

    def write(self, file: Value = MISSING, *values: Value) -> Results:
        self._stream(file)
        return self._write(file, values, 2)

    def write_default(self, *values: Value) -> Results:
        return self._write(self._default(_OUTPUT), values, 1)

    def flush(self, file: Value = MISSING, *_: Value) -> Results:
        stream = self._stream(file)
        try:
            self._vm.outside.attempt(lambda _: stream.flush(), "")
        except OSError as error:
            return failure(error)
        return True

    def flush_default(self, *_: Value) -> Results:
        return self.flush(self._default(_OUTPUT))

    def seek(self, file: Value = MISSING, whence: Value = None, offset: Value = None, *_: Value) -> Results:
        stream, check = self._stream(file), self._vm.check
        origin, distance = _WHENCE[check.option(whence, 2, _WHENCE, "cur")], check.integer(offset, 3, 0)
        if self._traits.seek_offset_is_checked and distance != check.number(offset, 3, 0):
            raise check.fail(3, "not an integer in proper range")
        try:
            return self._vm.outside.ask("seek", stream.seek, distance, origin)
        except OSError as error:
            return failure(error)

    def setvbuf(self, file: Value = MISSING, mode: Value = MISSING, size: Value = None, *_: Value) -> Results:
        stream, check = self._stream(file), self._vm.check
        mode = check.option(mode, 2, ("no", "full", "line"))
        check.integer(size, 3, 0)
        stream.buffering = mode
        return self.flush(file)
