PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test quick lint bench soak docs vsix

demo: .venv/.playing
	$(BIN)/idyl-live sessions/demo.idyl

test: .venv/.testing
	$(BIN)/pytest -n auto --dist loadgroup $(PYTEST_FLAGS)

quick: .venv/.testing
	$(BIN)/pytest -n auto --dist worksteal -m 'not real and not long' $(PYTEST_FLAGS)

lint: .venv/.testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict idyl_live
	$(BIN)/mypy --strict --platform win32 --cache-dir .mypy_cache/win32 idyl_live
	$(BIN)/mypy --strict --platform darwin --cache-dir .mypy_cache/darwin idyl_live
	$(BIN)/lint-imports
	$(BIN)/pytest -p tests.without_posix --collect-only -qq > /dev/null

bench: .venv/.measuring
	$(BIN)/python -m benchmarks $(BENCH_FLAGS)

docs: .venv/.playing
	$(BIN)/python -m idyl_live.assist.help.page docs/reference/library.md.in docs/reference/library.md

soak: .venv/.measuring
	$(BIN)/python -m benchmarks.soak

# Packed from a copy, so that what npm fetches stays out of editors/.
vsix:
	rm -rf build/vscode
	mkdir -p build dist
	cp -R editors/vscode build/vscode
	cd build/vscode && npm install --no-package-lock --ignore-scripts --no-audit --no-fund
	cd build/vscode && npx --yes --ignore-scripts @vscode/vsce@3 package --skip-license --allow-missing-repository \
		--out ../../dist/idyl-live.vsix

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

.venv/.playing: EXTRAS :=
.venv/.testing: EXTRAS := [test,lint,midi,csound,serial,link,pictures,lsp]
.venv/.measuring: EXTRAS := [bench]
.venv/.playing .venv/.testing .venv/.measuring: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS)'
	@$(BIN)/python -m compileall -q idyl_live
	@touch $@
