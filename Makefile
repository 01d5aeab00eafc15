PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint packaging/constraints.txt
SYSTEM := sh packaging/system-packages.sh
QT_LIBRARIES := libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 fonts-dejavu-core libx11-xcb1 \
	libxkbcommon0 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 \
	libxcb-render-util0 libxcb-shape0 libxcb-xfixes0 libxcb-xkb1 libxcb-sync1
OUTSIDE_READERS := samtools bcftools bedtools poppler-utils

.PHONY: demo test setup setup-dev validate bench installer installer-test package-test

demo: setup
	$(BIN)/clonelens demo -o demo

test: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2 --dist loadfile
	sh packaging/check-install.sh quick

# STUDIES="exomes real" runs only those.
validate: setup-dev
	$(BIN)/python -m tests.validation $(STUDIES)

# An installed CloneLens has its bytecode, even where Python is told to write none.
bench: setup-dev
	$(BIN)/python -m compileall -q app core
	$(BIN)/python -m tests.benchmarks $(STUDIES)

installer: setup
	@$(SYSTEM) binutils
	$(PIP) --editable '.[installer]'
	$(BIN)/python packaging/build_installer.py

# Tests what `make installer` left in dist/, and builds it first if there is nothing.
installer-test: $(if $(wildcard dist/*.deb),,installer)
	sh packaging/test-installer.sh

package-test: setup-dev
	sh packaging/check-install.sh wheel
	sh packaging/check-install.sh git

setup: .venv/installed
	@$(SYSTEM) $(QT_LIBRARIES)

setup-dev: .venv/installed-dev
	@$(SYSTEM) $(QT_LIBRARIES) $(OUTSIDE_READERS)

$(BIN)/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || $(SYSTEM) python3-venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml packaging/constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml packaging/constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[dev]'
	@touch $@ .venv/installed
