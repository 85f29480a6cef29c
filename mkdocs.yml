# The manual as a site: `make docs`. It loads nothing from the network.
site_name: dsgefit
site_description: Fit macroeconomic models to data by the method of moments
use_directory_urls: false
exclude_docs: |
  hooks.py
  __pycache__/
hooks: [docs/hooks.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]
extra_css: [site.css]

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - own-data.md
      - own-model.md
      - dynare.md
      - trends.md
      - solving.md
      - papers.md
      - which-model.md
      - sensitivity.md
      - atlas.md
      - cluster.md
  - Models and method:
      - model.md
      - new-keynesian.md
      - method.md
      - matching.md
      - higher-orders.md
      - search.md
      - coverage.md
      - limits.md
  - Reference:
      - reference.md
      - api.md
      - job-files.md
      - model-language.md
      - matlab.md
      - data.md
      - reports.md
  - The code:
      - architecture.md
      - speed.md

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3, slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # The arguments of a public function are made from its options when it is imported.
            force_inspection: true
            docstring_options: { warn_missing_types: false }
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            filters: ["!^_", "!^(kind|record_type|record|content|document)$"]
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
