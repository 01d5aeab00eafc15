# The quick half of `make test`, with the tools and versions in .venv. Nothing is downloaded.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^((app|core|resources)/.*\.py|pyproject\.toml)$
        pass_filenames: false
      - id: import-linter
        name: layers
        entry: .venv/bin/lint-imports
        language: system
        files: ^((app|core)/.*\.py|pyproject\.toml)$
        pass_filenames: false
