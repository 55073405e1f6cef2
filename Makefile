PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet --constraint constraints.txt
DEBIAN := r-base-core r-base-dev libtirpc-dev pandoc qpdf chromium python3-venv \
	$(addprefix r-cran-,bit64 data.table ggplot2 haven knitr lintr mgcv reticulate rmarkdown testthat tibble)
AS_ROOT := $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive
# The extra whose rpy2 fits the installed R, if there is one.
R_EXTRA = $$(Rscript -e 'cat(if (getRversion() >= "4.6") ",r46" else ",r")' 2> /dev/null)

.PHONY: demo test lint docs docs-output check-wheel r r-sources

demo: .venv/installed
	rm -rf demo
	$(BIN)/sterbefall init demo --example
	for day in 2025-01-28 2025-02-04 2025-02-11; do \
		$(BIN)/sterbefall publish demo --as-of $$day || exit; \
	done
	$(BIN)/sterbefall publish demo --as-of 2025-02-18 --draft
	$(BIN)/sterbefall publish demo --approve
	@echo "Open demo/draft/review.html, which is read before the approval, and demo/site/index.html"

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A broken link or anchor is a warning, and so fails the build.
docs: .venv/installed-docs
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/doctrees --fresh-env . build/docs
	@echo "Open build/docs/index.html"

docs-output: .venv/installed
	$(BIN)/python docs/generate.py

r-sources: .venv/installed
	$(BIN)/python r/tools/generate.py

check-wheel: | r
	.ci/check-wheel

# Without apt, R and Chromium are the user's to install, and their tests skip until they are there.
r:
	@if command -v apt-get > /dev/null && \
		[ "$$(dpkg-query -W -f '$${Status}\n' $(DEBIAN) 2> /dev/null | grep -c 'ok installed')" != $(words $(DEBIAN)) ]; \
	then $(AS_ROOT) apt-get update -qq && \
		$(AS_ROOT) apt-get install -qq --no-install-recommends $(DEBIAN) > /dev/null; \
	fi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python $(INSTALL) --editable .
	touch $@

.venv/installed-docs: .venv/installed
	$(BIN)/python $(INSTALL) --editable ".[docs]"
	touch $@

# After installed-docs, so that no two runs of pip write to the environment at once.
.venv/installed-dev: .venv/installed-docs | r
	$(BIN)/python $(INSTALL) --editable ".[dev$(R_EXTRA)]"
	touch $@
