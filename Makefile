# docs/development/contributing.md describes these targets.

# The first Python that is new enough. Choose another with `make demo PYTHON=python3.12`.
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
# `make demo SYSTEM=no` installs nothing outside .venv.
SYSTEM ?= yes

BIN := .venv/bin
SET_UP = $(or $(PYTHON),$(error censreport needs Python 3.11 or later)) scripts/set_up.py \
	--system=$(SYSTEM)
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1

# `make reports QUICK=1` cuts the replicates and draws to a few. See docs/development/papers.md.
PAPERS := $(patsubst reports/%/study.toml,%,$(wildcard reports/*/study.toml))
IS_QUICK := $(filter-out 0 no,$(QUICK))
REPORTS := out/reports$(if $(IS_QUICK),-quick)
PRODUCT := $(shell find censreport templates reference_r -type f ! -name '*.pyc')

.PHONY: demo docs reports test test-lowest lint setup venv

demo: setup
	$(BIN)/censreport report carbon-fibre --out out

docs: venv
	$(BIN)/python -m scripts.manual reference
	$(BIN)/python -m scripts.manual site out/docs
	@echo "Open out/docs/index.html"

reports: $(PAPERS:%=$(REPORTS)/%/report.pdf)
	$(BIN)/python scripts/index_reports.py $(REPORTS) $(PAPERS)
	$(BIN)/python scripts/check_reports.py $(REPORTS) $(PAPERS)

# A finished report is skipped, and an unfinished one resumes from its checkpoints.
.SECONDEXPANSION:
$(REPORTS)/%/report.pdf: $$(wildcard reports/$$*/*.toml reports/$$*/*.csv) $(PRODUCT) | setup
	$(ONE_THREAD) $(BIN)/censreport report reports/$*/study.toml --out $(@D) \
		$(if $(IS_QUICK),--quick) >/dev/null
	@test -f $@ && touch $@

# loadfile keeps a file on one worker, so that its fixtures are built once.
test: setup
	@$(SET_UP) tests
	$(ONE_THREAD) $(BIN)/python -m pytest --numprocesses auto --dist loadfile $(ARGS)

test-lowest: .venv-lowest/installed
	$(ONE_THREAD) .venv-lowest/bin/python -m pytest --numprocesses auto --dist loadfile $(ARGS)

lint: venv
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict censreport
	$(BIN)/lint-imports --no-logo

setup: venv
	@$(SET_UP) tools

venv: .venv/installed

.venv-lowest/installed: pyproject.toml
	@$(SET_UP) lowest
	@touch $@

.venv/installed: pyproject.toml
	@$(SET_UP) venv
	@touch $@
