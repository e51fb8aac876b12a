PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
OLDEST := _build/oldest
UV := $(BIN)/python -m uv --quiet --system-certs

.PHONY: book test quick oldest lint lab notebooks pdf bench pins clean

book: $(READY)  ## execute every chapter and build the site and slides in _build/html
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going
	$(BIN)/python -m tools.slides

test: $(READY)  ## everything: unit, notebook, browser and packaging tests
	$(BIN)/python -m pytest -n 3

quick: $(READY)  ## only the tests that take seconds
	$(BIN)/python -m pytest -n 2 -m "not slow" irslib tests

oldest: $(READY)  ## the examples and the chapters, on the lowest declared versions
	$(UV) venv --clear --python $(BIN)/python $(OLDEST)
	$(UV) pip install --python $(OLDEST) --resolution lowest-direct --only-binary :all: \
		-r pyproject.toml --extra course
	$(UV) pip install --python $(OLDEST) -e . pytest pytest-xdist nbval
	IRSLIB_STRICT=1 OPENBLAS_NUM_THREADS=1 $(OLDEST)/bin/python -m pytest -n 2 \
		-o addopts= --dist loadscope --disable-warnings --doctest-modules \
		--nbval-lax --nbval-current-env irslib book/*.ipynb
	$(OLDEST)/bin/irslib run dft_design --grid cells 4,6 -o $(OLDEST)/sweep

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab book

notebooks: $(READY)  ## store fresh outputs; CHAPTERS=figure_3 picks some
	$(BIN)/python -m tools.refresh $(CHAPTERS)

pdf: book
	$(BIN)/python -m tools.pdf

bench: $(READY)
	$(BIN)/python -m tests.benchmarks.bench

pins: $(READY)  ## bring requirements.txt in line with pyproject.toml
	$(BIN)/python -m tools.pins --write

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
