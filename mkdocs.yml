site_name: codec
site_description: Context models as a compressor, an entropy estimator and a text generator
# Pages are plain files, so the site also opens from disk.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.tabs, toc.integrate]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css: [site.css]

validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false  # Read the annotated sources, not the compiled kernels.
            docstring_style: null  # Docstrings are plain Markdown.
            filters: ["!^_"]
            group_by_category: false
            line_length: 320  # The browser wraps a signature.
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_overloads: false
            show_root_heading: true
            show_source: false

nav:
  - Guide:
      - Find your job: index.md
      - guide/install.md
      - guide/compress.md
      - guide/library.md
      - guide/backups.md
      - guide/arrays.md
      - guide/messages.md
      - guide/pretrained.md
      - guide/symbols.md
      - guide/entropy.md
      - guide/recordings.md
      - guide/coupling.md
      - guide/network.md
      - guide/groups.md
      - guide/prediction.md
      - guide/integrations.md
      - guide/cluster.md
  - Reference:
      - reference/command.md
      - reference/output.md
      - Python API:
          - Overview: reference/api/index.md
          - reference/api/compression.md
          - reference/api/symbols.md
          - reference/api/entropy.md
          - reference/api/coupling.md
          - reference/api/questions.md
          - reference/api/prediction.md
          - reference/api/reading.md
          - reference/api/streams.md
          - reference/api/studies.md
          - reference/api/estimators.md
          - reference/api/sources.md
          - reference/api/text.md
          - reference/api/models.md
          - reference/api/plugins.md
      - reference/guarantees.md
      - reference/data-files.md
      - reference/models.md
      - reference/trained-models.md
      - reference/methods.md
      - File formats:
          - The .sgc format: format.md
          - Frames of symbols: format/symbols.md
          - Copies and stored data: format/cuts.md
          - Containers: format/containers.md
          - Deflate: format/deflate.md
          - Parity: format/parity.md
          - Catalogs and bases: format/catalogs.md
          - Transforms: format/transforms.md
          - The .sgm format: format/sgm.md
          - mix:
              - Tables and plans: format/mix.md
              - Features and matches: format/mix-features.md
              - The mixer: format/mix-mixer.md
              - The tied mixer: format/mix-tied.md
          - bwt: format/bwt.md
          - ultra:
              - Tables and plans: format/ultra.md
              - Features and matches: format/ultra-features.md
              - The mixer: format/ultra-mixer.md
          - numeric: format/numeric.md
          - ensemble and auto: format/ensemble.md
          - select, superposition and ctw: format/trees.md
          - lz78: format/lz78.md
          - conditional: format/conditional.md
          - counts: format/counts.md
          - neural: format/neural.md
      - architecture.md
      - reference/glossary.md
  - Measurements:
      - Overview: measurements/index.md
      - measurements/benchmarks.md
      - measurements/streaming.md
      - measurements/backups.md
      - measurements/containers.md
      - measurements/arrays.md
      - measurements/reading.md
      - measurements/pretrained.md
      - measurements/accuracy.md
      - measurements/coupling.md
      - measurements/questions.md
      - measurements/prediction.md
      - measurements/cluster.md
      - measurements/paper.md
