PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
VSCODE_CACHE ?= $(HOME)/.cache/moonstep-vscode
WINDOWS_CACHE ?= $(HOME)/.cache/moonstep-windows
PYTHONS_CACHE ?= $(HOME)/.cache/moonstep-pythons
EXTENSION := vscode-extension
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-fusing test-sanitized test-windows test-pythons lint wheel bench vsix lint-vscode test-vscode

demo: .venv/installed
	$(BIN)/moonstep trace examples/demo.lua

test: .venv/tools-installed
	$(BIN)/pytest -q -n auto

# The usual pace fuses only hot code, which few tests have. Tests that choose their own pace are left out.
LANGUAGE_TESTS := tests/test_lua_programs.py::test_on_moonstep tests/test_lua50.py tests/interp/engine/test_generated.py
DEBUGGER_TESTS := tests/interp/debugger tests/dap_server/debuggee/test_transparency.py \
	$(patsubst %,tests/dap_server/debuggee/requests/test_%.py,breakpoint_triggers breakpoints \
	data_breakpoints errors function_breakpoints jumps stepping watches)

test-fusing: .venv/tools-installed
	MOONSTEP_FUSE=always $(BIN)/pytest -q -n auto $(LANGUAGE_TESTS) $(DEBUGGER_TESTS)
	MOONSTEP_FUSE=off $(BIN)/pytest -q -n auto $(LANGUAGE_TESTS) $(DEBUGGER_TESTS)
	MOONSTEP_FUSE=eager $(BIN)/pytest -q -n auto $(LANGUAGE_TESTS)

# Python's own allocator would hide its objects from the sanitizer. Python and real Lua both leave memory unfreed at exit.
# A coroutine switch copies the C stack, which the sanitizer's guards on stack variables cannot follow.
test-sanitized: .venv/tools-installed
	MOONSTEP_CFLAGS="-fsanitize=address --param=asan-stack=0 -O0 -g" LD_PRELOAD="$$(cc -print-file-name=libasan.so)" \
		PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0:allow_user_segv_handler=1:quarantine_size_mb=8:malloc_context_size=2 \
		$(BIN)/pytest -q -n auto tests/interp/capi/test_api.py tests/interp/capi/test_modules.py

# TESTS="tests/windows -k clock" runs a part.
test-windows:
	.ci/windows/test "$(WINDOWS_CACHE)" $(TESTS)

# The language, and a story for each use of a dependency.
QUICK_TESTS := tests/test_lua_programs.py::test_on_moonstep \
	tests/lsp/test_server.py tests/dap_server/debuggee/protocol/test_threads.py \
	tests/moonstep/test_debugpy.py::test_a_restart_waits_on_the_same_port_again \
	tests/moonstep/terminal/test_on_a_terminal.py tests/moonstep/test_tracebacks.py tests/moonstep/test_doc.py

test-pythons:
	.ci/test-python "$(PYTHONS_CACHE)" newest $(QUICK_TESTS) tests/interp/engine/fusing/test_speculation.py
	.ci/test-python "$(PYTHONS_CACHE)" lowest $(QUICK_TESTS)

lint: .venv/tools-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	.ci/lint-c

wheel: .venv/tools-installed
	rm -rf dist
	$(BIN)/python -m build --wheel

bench: .venv/tools-installed
	$(BIN)/python -m benchmarks $(GROUPS)

vsix: wheel $(EXTENSION)/node_modules/installed
	cd $(EXTENSION) && npm run --silent build && npm run --silent package

lint-vscode: $(EXTENSION)/node_modules/installed
	cd $(EXTENSION) && npm run --silent lint

test-vscode: vsix
	bash $(EXTENSION)/test/run.sh "$(VSCODE_CACHE)"

$(EXTENSION)/node_modules/installed: $(EXTENSION)/package-lock.json
	cd $(EXTENSION) && npm ci --loglevel=error
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/tools-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	touch $@
